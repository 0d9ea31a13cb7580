import type { Path, YamlDocument } from '../config/yamlDocument.js';
import { Mistake } from '../java/mistake.js';
import { UserError } from '../util/errors.js';
import { RuleError } from './ruleError.js';

/** A position in the rules, which puts its file and line on whatever goes wrong there. */
export class Place {
  static readonly builtIn = new Place({ origin: () => 'built-in rules' });

  constructor(
    private readonly document: Pick<YamlDocument, 'origin'>,
    private readonly path: Path = [],
  ) {}

  get origin(): string {
    return this.document.origin(this.path);
  }

  at(...steps: Path): Place {
    return new Place(this.document, [...this.path, ...steps]);
  }

  refuse(message: string): never {
    throw new UserError(`${this.origin}: ${message}`);
  }

  /** For work done while the rules load. */
  load<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof Mistake) this.refuse(error.message);
      throw error;
    }
  }

  /** For work done while the rules are applied. */
  run<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof Mistake ? new RuleError(`${this.origin}: ${error.message}`) : error;
    }
  }
}

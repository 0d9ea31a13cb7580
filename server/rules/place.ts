import type { Path, YamlDocument } from '../config/yamlDocument.js';
import { Mistake } from '../java/mistake.js';
import { UserError } from '../util/errors.js';
import { RuleError } from './ruleError.js';
import type { RuleWarning } from './rules.js';

/** A position in the rules, which puts its file and line on whatever goes wrong there. */
export class Place {
  static readonly builtIn = new Place({ origin: () => 'built-in rules', value: undefined });

  constructor(
    private readonly document: Pick<YamlDocument, 'origin' | 'value'>,
    private readonly onWarning?: (warning: RuleWarning) => void,
    private readonly path: Path = [],
  ) {}

  get origin(): string {
    return this.document.origin(this.path);
  }

  at(...steps: Path): Place {
    return new Place(this.document, this.onWarning, [...this.path, ...steps]);
  }

  /** Whether its key is there with nothing after it. */
  get isBlank(): boolean {
    const child = (node: unknown, step: string | number): unknown => (node as Record<string, unknown> | null)?.[step];
    return this.path.reduce(child, this.document.value) === '';
  }

  warn(message: string, details?: Pick<RuleWarning, 'suppressesAll'>): void {
    this.onWarning?.({ origin: this.origin, message, ...details });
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

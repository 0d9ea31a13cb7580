import { Mistake, quoted } from '../ruleError.js';
import { compile } from './compiler.js';
import { type Dialect, Parser } from './parser.js';
import { OutOfSteps, Run, type Step } from './run.js';
import { literalsOf, prefixOf } from './syntaxTree.js';

export type { Dialect } from './parser.js';
export { quotePattern } from './reader.js';

/** The whole match, then each group; nothing for one that took no part. */
export type Groups = readonly (string | undefined)[];

export interface Match {
  readonly start: number;
  readonly end: number;
  readonly groups: Groups;
}

/** Steps rather than time, so that an event gets the same answer on a busy machine as on an idle one. */
const STEPS_PER_USE = 10_000_000;
const STEPS_PER_KEY = 1000;
const MAX_SOURCE_LENGTH = 200_000;

/** A regular expression with the meaning that it has in Java 17. Every use ends, with a result or a `Mistake`. */
export class Pattern {
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
  /** Text that every match starts with. */
  readonly prefix: string;
  /** Looking for these first rules out most texts far faster than matching does. */
  private readonly clues: readonly string[];
  private readonly run: Run;
  private readonly first: Step;
  private wholeText = false;
  private end = 0;

  /** `shown` is how messages name the pattern. */
  constructor(
    readonly source: string,
    dialect: Dialect = 'java',
    private readonly shown = source,
  ) {
    if (source.length > MAX_SOURCE_LENGTH) {
      throw new Mistake(`The pattern ${quoted(shown)} is too long with its variables filled in. Use shorter ones.`);
    }
    const { root, groupCount, groupNames } = new Parser(source, dialect, shown);
    this.groupCount = groupCount;
    this.groupNames = groupNames;
    this.prefix = prefixOf(root).text;
    this.clues = literalsOf(root)
      .slice(0, 8)
      .map((literal) => literal.slice(0, 64));
    this.run = new Run(groupCount);
    const accept: Step = (index) => {
      this.end = index;
      return !this.wholeText || index === this.run.text.length;
    };
    this.first = compile(root, accept, this.run);
  }

  /** Whether the whole of `text` matches. */
  matches(text: string): boolean {
    return this.filter([text]).length > 0;
  }

  /** Those of `texts` that match as a whole. They share one allowance, which grows with their number. */
  filter(texts: readonly string[]): string[] {
    let steps = STEPS_PER_USE;
    return texts.filter((text) => {
      steps = Math.min(steps + STEPS_PER_KEY, STEPS_PER_USE);
      if (!text.startsWith(this.prefix) || !this.mayOccurIn(text)) return false;
      const matched = this.search(text, 0, 0, true, steps) >= 0;
      steps = this.run.stepsLeft;
      return matched;
    });
  }

  /** Each match in turn. Unlike in Java, none starts between the two halves of a character. */
  *findAll(text: string): Generator<Match> {
    if (!this.mayOccurIn(text)) return;
    const { run } = this;
    let steps = STEPS_PER_USE;
    for (let from = 0, end = 0; ;) {
      const start = this.search(text, from, end, false, steps);
      if (start < 0) return;
      end = this.end;
      from = end === start ? run.after(end) : end;
      steps = run.stepsLeft;
      run.capture(0, start, end);
      const groups = Array.from({ length: this.groupCount + 1 }, (_, group) =>
        run.startOf(group) < 0 ? undefined : text.slice(run.startOf(group), run.endOf(group)),
      );
      yield { start, end, groups };
    }
  }

  private mayOccurIn(text: string): boolean {
    return this.clues.every((clue) => text.includes(clue));
  }

  /** Where the first match from `from` on starts, or -1. */
  private search(text: string, from: number, previousEnd: number, wholeText: boolean, steps: number): number {
    const { run } = this;
    run.text = text;
    run.previousEnd = previousEnd;
    run.stepsLeft = steps;
    run.spans.fill(-1);
    this.wholeText = wholeText;
    try {
      run.spend(10 + this.groupCount);
      for (let start = from; start <= (wholeText ? 0 : text.length); start = run.after(start)) {
        if (this.first(start)) return start;
      }
      return -1;
    } catch (error) {
      const subject = `The pattern ${quoted(this.shown)}`;
      if (error instanceof OutOfSteps) {
        throw new Mistake(
          `${subject} takes too many steps on ${quoted(text)}. ` +
            'Avoid a repetition inside another, as in (a+)+, and a leading .* without ^.',
        );
      }
      // The stack is full, as Java's would be.
      if (error instanceof RangeError) {
        throw new Mistake(`${subject} repeats a group too often on ${quoted(text)}. Use a class: [ab]* for (a|b)*.`);
      }
      throw error;
    }
  }
}

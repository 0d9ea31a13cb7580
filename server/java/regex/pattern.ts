import { Mistake, quoted } from '../mistake.js';
import { compile } from './compiler.js';
import { metered, Postponed, type Use } from './meter.js';
import { type Dialect, Parser } from './parser.js';
import { OutOfSteps, Run, type Step } from './run.js';
import { leadingRunOf, literalsOf, prefixOf, type CharTest } from './syntaxTree.js';

export type { Dialect } from './parser.js';
export { quotePattern } from './reader.js';

/** The whole match, then each group; nothing for one that took no part. */
export type Groups = readonly (string | undefined)[];

export interface Match {
  readonly start: number;
  readonly end: number;
  readonly groups: Groups;
}

interface Place {
  readonly text: string;
  readonly from: number;
  readonly previousEnd: number;
  readonly wholeText: boolean;
}

type Search = (place: Place, steps: number) => { start: number; spent: number };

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
  private readonly leadingRun?: CharTest;
  private readonly run: Run;
  private readonly first: Step;
  private wholeText = false;
  private end = 0;

  /** `shown` is how messages name the pattern. */
  constructor(
    readonly source: string,
    private readonly dialect: Dialect = 'java',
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
    this.leadingRun = leadingRunOf(root);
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
    return this.use({ texts }, (search) => {
      let steps = STEPS_PER_USE;
      return texts.filter((text) => {
        steps = Math.min(steps + STEPS_PER_KEY, STEPS_PER_USE);
        if (!text.startsWith(this.prefix) || !this.mayOccurIn(text)) return false;
        const { start, spent } = search({ text, from: 0, previousEnd: 0, wholeText: true }, steps);
        steps -= spent;
        return start >= 0;
      });
    });
  }

  /** The first `limit` matches. Unlike in Java, none starts between the two halves of a character. */
  findAll(text: string, limit = Infinity): Match[] {
    if (!this.mayOccurIn(text)) return [];
    return this.use({ text, limit }, (search) => {
      const { run } = this;
      const matches: Match[] = [];
      for (let from = 0, end = 0, steps = STEPS_PER_USE; matches.length < limit;) {
        const { start, spent } = search({ text, from, previousEnd: end, wholeText: false }, steps);
        if (start < 0) break;
        end = this.end;
        from = end === start ? run.after(end) : end;
        steps -= spent;
        run.capture(0, start, end);
        const groups = Array.from({ length: this.groupCount + 1 }, (_, group) =>
          run.startOf(group) < 0 ? undefined : text.slice(run.startOf(group), run.endOf(group)),
        );
        matches.push({ start, end, groups });
      }
      return matches;
    });
  }

  /** Gives `compute` a search that keeps to the steps that it is given, and to those of the meter. */
  private use<T>(input: Use['input'], compute: (search: Search) => T): T {
    const use = { source: this.source, dialect: this.dialect, shown: this.shown, input };
    return metered(use, (meter) =>
      compute((place, steps) => {
        const allowed = Math.min(steps, meter?.stepsLeft ?? steps);
        const start = this.search(place, allowed);
        if (start === undefined) throw allowed < steps ? new Postponed(use) : this.tooManySteps(place.text);
        const spent = allowed - this.run.stepsLeft;
        if (meter) meter.stepsLeft -= spent;
        return { start, spent };
      }),
    );
  }

  private tooManySteps(text: string): Mistake {
    return new Mistake(
      `The pattern ${quoted(this.shown)} takes too many steps on ${quoted(text)}. ` +
        'Avoid a repetition inside another, as in (a+)+, and several .* in a row.',
    );
  }

  private mayOccurIn(text: string): boolean {
    return this.clues.every((clue) => text.includes(clue));
  }

  /** Where the first match from `from` on starts, or -1; `undefined` where the steps run out. */
  private search({ text, from, previousEnd, wholeText }: Place, steps: number): number | undefined {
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
        while (start < text.length && this.leadingRun?.(text.codePointAt(start) ?? 0)) start = run.after(start);
      }
      return -1;
    } catch (error) {
      if (error instanceof OutOfSteps) return undefined;
      // The stack is full, as Java's would be.
      if (error instanceof RangeError) {
        throw new Mistake(
          `The pattern ${quoted(this.shown)} repeats a group too often on ${quoted(text)}. Use a class: [ab]* for (a|b)*.`,
        );
      }
      throw error;
    }
  }
}

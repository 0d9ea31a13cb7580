/** Tries the rest of a pattern at `index`. */
export type Step = (index: number) => boolean;

/** Where a part of a pattern ends when it starts at `index`, by its first way of matching; -1 if it has none. */
export type Probe = (index: number) => number;

export class OutOfSteps extends Error {}

/** The state of one attempt to match, which all steps of a compiled pattern share. */
export class Run {
  text = '';
  /** Start and end of each group, or -1. */
  readonly spans: Int32Array;
  previousEnd = 0;
  stepsLeft = 0;

  constructor(groupCount: number) {
    this.spans = new Int32Array(2 * groupCount + 2);
  }

  spend(steps: number): void {
    if ((this.stepsLeft -= steps) < 0) throw new OutOfSteps();
  }

  startOf(group: number): number {
    return this.spans[2 * group] ?? -1;
  }

  endOf(group: number): number {
    return this.spans[2 * group + 1] ?? -1;
  }

  capture(group: number, start: number, end: number): void {
    this.spans[2 * group] = start;
    this.spans[2 * group + 1] = end;
  }

  /** The index after the character at `index`. */
  after(index: number): number {
    return index + ((this.text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1);
  }

  /** The index of the character that ends at `index`. */
  before(index: number): number {
    return index - ((this.text.codePointAt(index - 2) ?? 0) > 0xffff ? 2 : 1);
  }
}

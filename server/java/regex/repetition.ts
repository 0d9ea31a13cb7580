import type { Probe, Run, Step } from './run.js';
import type { CharTest, Repeat } from './syntaxTree.js';

/** Repeats one character, greedily or possessively. */
export function repeatChar({ min, max, mode }: Repeat, test: CharTest, next: Step, run: Run): Step {
  return (start) => {
    const { text } = run;
    let index = start;
    let count = 0;
    for (; count < max && index < text.length; count++) {
      const code = text.codePointAt(index) ?? 0;
      if (!test(code)) break;
      index += code > 0xffff ? 2 : 1;
    }
    run.spend(count + 1);
    if (mode === 'possessive') return count >= min && next(index);
    for (; count >= min; count--) {
      if (next(index)) return true;
      index = Math.max(start, run.before(index));
    }
    return false;
  };
}

/** Repeats something that is never re-entered for another way to match. `group` captures its last round. */
export function repeatProbe(
  { min, max, mode }: Repeat,
  body: Probe,
  group: number | undefined,
  next: Step,
  run: Run,
): Step {
  const capture = (start: number, end: number): void => {
    if (group !== undefined) run.capture(group, start, end);
  };
  const held = (): [number, number] => (group === undefined ? [-1, -1] : [run.startOf(group), run.endOf(group)]);

  const lazily: Step = (index) => {
    for (let count = min; !next(index); count++) {
      const end = count < max ? body(index) : -1;
      if (end <= index) return false;
      capture(index, end);
      index = end;
    }
    return true;
  };
  const greedily: Step = (index) => {
    const before = held();
    const starts: number[] = [];
    while (min + starts.length < max) {
      const end = body(index);
      if (end <= index) break;
      capture(index, end);
      starts.push(index);
      index = end;
    }
    if (mode === 'possessive') return next(index);
    for (let start = starts.pop(); start !== undefined; index = start, start = starts.pop()) {
      capture(start, index);
      if (!next(index)) continue;
      // In Java this round's capture outlives those of later rounds of an enclosing repetition.
      capture(start, index);
      return true;
    }
    capture(...before);
    return next(index);
  };

  const rest = mode === 'lazy' ? lazily : greedily;
  return (index) => {
    run.spend(2);
    const before = held();
    for (let count = 0; count < min && index >= 0; count++) {
      const end = body(index);
      if (end >= 0) capture(index, end);
      index = end;
    }
    if (index >= 0 && rest(index)) return true;
    capture(...before);
    return false;
  };
}

/** Repeats a group that can match in several ways. A round that matches nothing is the last. */
export function repeatGroup(
  { min, max, mode }: Repeat,
  compileBody: (again: Step) => Step,
  next: Step,
  run: Run,
): Step {
  const round = (index: number, done: number): boolean => {
    const [outerStart, outerCount] = [roundStart, count];
    roundStart = index;
    count = done + 1;
    const matched = body(index);
    roundStart = outerStart;
    count = outerCount;
    return matched;
  };
  const decide = (index: number, done: number): boolean => {
    run.spend(2);
    if (done < min) return round(index, done);
    if (done >= max) return next(index);
    return mode === 'lazy' ? next(index) || round(index, done) : round(index, done) || next(index);
  };
  let roundStart = -1;
  let count = 0;
  const body = compileBody((index) => (index > roundStart ? decide(index, count) : next(index)));
  return (index) => decide(index, 0);
}

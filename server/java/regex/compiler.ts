import { isWordBoundary } from './anchors.js';
import { repeatChar, repeatGroup, repeatProbe } from './repetition.js';
import type { Probe, Run, Step } from './run.js';
import {
  type CharTest,
  extentOf,
  type Group,
  isOptional,
  type Lookbehind,
  type Node,
  type Repeat,
} from './syntaxTree.js';

/**
 * Turns a syntax tree into a backtracking matcher that counts its steps. JavaScript's own cannot be stopped cheaply,
 * and differs from Java's in what groups hold after a repetition and in references to groups that took no part.
 */
export function compile(node: Node, next: Step, run: Run): Step {
  const check =
    (holds: Step): Step =>
    (index) => (run.spend(1), holds(index) && next(index));
  switch (node.kind) {
    case 'char':
      return chars([node.test], next, run);
    case 'sequence':
      return sequence(node.items, next, run);
    case 'choice': {
      const branches = node.items.map((item) => compile(item, next, run));
      return (index) => branches.some((branch) => (run.spend(1), branch(index)));
    }
    case 'group':
      return group(node, next, run);
    case 'repeat':
      return repeat(node, next, run);
    case 'anchor':
      return check((index) => node.test(run.text, index));
    case 'previousEnd':
      return check((index) => index === run.previousEnd);
    case 'wordBoundary':
      return check((index) => (run.spend(4), isWordBoundary(run.text, index, () => run.spend(4)) !== node.negated));
    case 'lookbehind':
      return check(lookbehind(node, run));
    case 'lookahead': {
      const body = probe(node.body, run);
      return check((index) => body(index) < 0 === node.negated);
    }
    case 'atomic': {
      const body = probe(node.body, run);
      return (index) => {
        const end = body(index);
        return end >= 0 && next(end);
      };
    }
    case 'lineBreak':
      return (index) => {
        run.spend(1);
        if (run.text.startsWith('\r\n', index) && next(index + 2)) return true;
        return /[\n-\r\x85\u2028\u2029]/.test(run.text.charAt(index)) && next(index + 1);
      };
    case 'backReference':
      return backReference(node.group, node.fold, next, run);
  }
}

function probe(node: Node, run: Run): Probe {
  let end = -1;
  const step = compile(node, (index) => ((end = index), true), run);
  return (index) => (run.spend(1), step(index) ? end : -1);
}

/** A row of single characters becomes one step, so that a long literal costs no stack. */
function sequence(items: readonly Node[], last: Step, run: Run): Step {
  let next = last;
  let row: CharTest[] = [];
  const endRow = (): Step => (row.length > 0 ? chars(row.reverse(), next, run) : next);
  for (const item of items.toReversed()) {
    if (item.kind === 'char') row.push(item.test);
    else [next, row] = [compile(item, endRow(), run), []];
  }
  return endRow();
}

function chars(tests: readonly CharTest[], next: Step, run: Run): Step {
  return (index) => {
    for (const test of tests) {
      run.spend(1);
      const code = run.text.codePointAt(index);
      if (code === undefined || !test(code)) return false;
      index += code > 0xffff ? 2 : 1;
    }
    return next(index);
  };
}

function group({ body, capture }: Group, next: Step, run: Run): Step {
  if (capture === undefined) return compile(body, next, run);
  let opened = -1;
  const close: Step = (index) => {
    const start = run.startOf(capture);
    const end = run.endOf(capture);
    run.capture(capture, opened, index);
    if (next(index)) return true;
    run.capture(capture, start, end);
    return false;
  };
  const inside = compile(body, close, run);
  return (index) => {
    run.spend(1);
    const outer = opened;
    opened = index;
    const matched = inside(index);
    opened = outer;
    return matched;
  };
}

function repeat(node: Repeat, next: Step, run: Run): Step {
  const { body, mode } = node;
  if (body.kind === 'char' && mode !== 'lazy') return repeatChar(node, body.test, next, run);
  if (isOptional(node) && mode !== 'possessive') {
    const once = compile(body.kind === 'group' ? body : { kind: 'atomic', body }, next, run);
    const [first, second] = mode === 'greedy' ? [once, next] : [next, once];
    return (index) => (run.spend(1), first(index) || second(index));
  }
  if (body.kind !== 'group' || mode === 'possessive') return repeatProbe(node, probe(body, run), undefined, next, run);
  if (extentOf(body).rigid) return repeatProbe(node, probe(body.body, run), body.capture, next, run);
  return repeatGroup(node, (again) => compile(body, again, run), next, run);
}

function lookbehind({ body, negated, byCodePoint }: Lookbehind, run: Run): Step {
  const { min, max } = extentOf(body);
  let target = -1;
  const reaches = compile(body, (index) => index === target, run);
  return (index) => {
    target = index;
    for (let start = index, length = 0; start >= 0 && length <= max; length++) {
      run.spend(1);
      if ((length >= min || (byCodePoint && start === 0)) && reaches(start)) return !negated;
      start = byCodePoint ? run.before(start) : start - 1;
    }
    return negated;
  };
}

function backReference(group: number, fold: (code: number) => number, next: Step, run: Run): Step {
  return (index) => {
    run.spend(1);
    if (run.startOf(group) < 0) return false;
    for (let from = run.startOf(group); from < run.endOf(group); from = run.after(from), index = run.after(index)) {
      run.spend(1);
      const code = run.text.codePointAt(index);
      if (code === undefined || fold(code) !== fold(run.text.codePointAt(from) ?? 0)) return false;
    }
    return next(index);
  };
}

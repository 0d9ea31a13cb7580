import { Mistake, quoted } from '../mistake.js';
import { namesOf } from './names.js';

/** A part of a date, by its letter in a format. `y` also stands for `u`, and `M` for `L`. */
export type Unit = 'y' | 'Q' | 'M' | 'd' | 'D' | 'E' | 'a' | 'H' | 'k' | 'K' | 'h' | 'm' | 's' | 'S';

export interface NumberItem {
  readonly kind: 'number';
  readonly unit: Unit;
  readonly minDigits: number;
  readonly maxDigits: number;
}

export interface OffsetItem {
  readonly kind: 'offset';
  /** As the count of `X`: 1 is +01 or +0130, 2 is +0100, 3 is +01:00; 4 and 5 are 2 and 3 with any seconds. */
  readonly style: number;
  readonly zero: string;
}

export type Item =
  | NumberItem
  | OffsetItem
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'name'; readonly unit: Unit; readonly names: readonly string[]; readonly first: number }
  | { readonly kind: 'zoneId' | 'zoneName' }
  | { readonly kind: 'optional'; readonly items: readonly Item[] };

const HINTS: Record<string, string> = {
  Y: 'Y is the year of a week; the calendar year is yyyy.',
  z: 'The short name is z.',
  n: 'Fractions of a second are SSS.',
};

/** Reads a `DateTimeFormatter` pattern. */
export function parseLayout(pattern: string, locale: string): Item[] {
  const fail = (cause: string): never => {
    throw new Mistake(`The date format ${quoted(pattern)} cannot be used: ${cause}`);
  };
  const root: Item[] = [];
  const open = [root];
  for (const [token, letter, quotedText] of pattern.matchAll(/([A-Za-z])\1*|'((?:''|[^'])*)'(?!')|./gsu)) {
    const items = open.at(-1) ?? root;
    if (letter) {
      const hint = HINTS[letter] ?? "Put plain text in single quotes, as in 'T'.";
      items.push(itemOf(letter, token.length, locale) ?? fail(`${token} is not supported. ${hint}`));
    } else if (quotedText !== undefined) {
      items.push({ kind: 'literal', text: quotedText.replaceAll("''", "'") || "'" });
    } else if (token === '[') {
      const section: Item[] = [];
      items.push({ kind: 'optional', items: section });
      open.push(section);
    } else if (token === ']') {
      if (open.pop() === root) fail("a ] closes nothing. Write ']' for the character itself.");
    } else if (token === "'") fail("a quote is not closed. Write '' for the character itself.");
    else if ('{}#'.includes(token)) fail(`${token} is reserved. Write '${token}' for the character itself.`);
    else items.push({ kind: 'literal', text: token });
  }
  return root;
}

function itemOf(letter: string, count: number, locale: string): Item | undefined {
  const number = (unit: Unit, maxDigits = count === 1 ? 19 : count): Item => {
    return { kind: 'number', unit, minDigits: count, maxDigits };
  };
  const name = (unit: Unit, letters: string, first: number): Item => {
    return { kind: 'name', unit, names: namesOf(letters, locale), first };
  };
  const upTo = (most: number, item: () => Item): Item | undefined => (count <= most ? item() : undefined);
  switch (letter) {
    case 'y':
    case 'u':
      return upTo(10, () => number('y', count === 2 ? 2 : 19));
    case 'M':
    case 'L':
      return upTo(4, () => (count <= 2 ? number('M') : name('M', letter.repeat(count), 1)));
    case 'Q':
    case 'd':
    case 'H':
    case 'k':
    case 'K':
    case 'h':
    case 'm':
    case 's':
      return upTo(2, () => number(letter));
    case 'D':
      return upTo(3, () => number('D', count === 1 ? 19 : 3));
    case 'S':
      return upTo(9, () => number('S', count));
    case 'E':
      return upTo(4, () => name('E', count === 4 ? 'EEEE' : 'EEE', 1));
    case 'a':
      return upTo(1, () => name('a', 'a', 0));
    case 'V':
      return count === 2 ? { kind: 'zoneId' } : undefined;
    case 'z':
      return upTo(3, () => ({ kind: 'zoneName' }));
    case 'X':
      return upTo(5, () => ({ kind: 'offset', style: count, zero: 'Z' }));
    case 'x':
      return upTo(5, () => ({
        kind: 'offset',
        style: count,
        zero: count === 1 ? '+00' : count % 2 ? '+00:00' : '+0000',
      }));
    case 'Z':
      return count === 5 ? itemOf('X', 5, locale) : upTo(3, () => ({ kind: 'offset', style: 2, zero: '+0000' }));
    default:
      return undefined;
  }
}

/** Every item, with optional sections opened. */
export function flatten(items: readonly Item[]): Item[] {
  return items.flatMap((item) => (item.kind === 'optional' ? flatten(item.items) : [item]));
}

/** The value of every unit at a local time. `S` is in nanoseconds. */
export function unitsOf(local: number): Record<Unit, number> {
  const date = new Date(local);
  const hour = date.getUTCHours();
  const newYear = new Date(local).setUTCMonth(0, 1);
  return {
    y: date.getUTCFullYear(),
    Q: Math.floor(date.getUTCMonth() / 3) + 1,
    M: date.getUTCMonth() + 1,
    d: date.getUTCDate(),
    D: (local - newYear) / 86_400_000 + 1,
    E: date.getUTCDay() || 7,
    a: hour < 12 ? 0 : 1,
    H: hour,
    k: hour || 24,
    K: hour % 12,
    h: hour % 12 || 12,
    m: date.getUTCMinutes(),
    s: date.getUTCSeconds(),
    S: date.getUTCMilliseconds() * 1e6,
  };
}

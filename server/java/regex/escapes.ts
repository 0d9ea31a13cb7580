import { cached, inSet, not, range, single } from './characters.js';
import { property } from './properties.js';
import type { Reader } from './reader.js';
import type { CharTest } from './syntaxTree.js';

const CONTROLS: Record<string, number> = { a: 7, e: 27, f: 12, n: 10, r: 13, t: 9 };
const SHORTHANDS: Record<string, CharTest> = {
  d: inSet('0-9'),
  s: inSet(' \\t-\\r'),
  w: inSet('A-Za-z0-9_'),
  h: inSet(' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000'),
  v: inSet('\\n-\\r\\x85\\u2028\\u2029'),
};
const HEX = /[\da-f]/i;

export const codeOf = (char: string): number => char.codePointAt(0) ?? 0;

/** What a backslash and `letter` stand for: one character, or a set of them. */
export function readEscape(letter: string, reader: Reader): number | CharTest {
  if (letter === '') reader.fail('it ends with a backslash. Write \\\\ for the character itself');
  if (!/[A-Za-z\d]/.test(letter)) return codeOf(letter);
  const lower = letter.toLowerCase();
  const set = lower === 'p' ? readProperty(reader) : SHORTHANDS[lower];
  if (set) return letter === lower ? set : not(set);
  const code = CONTROLS[letter] ?? readCode(letter, reader);
  if (Number.isNaN(code) || code > 0x10ffff) reader.fail(`\\${letter} is not followed by a character's code`);
  if (code >= 0xd800 && code <= 0xdfff) reader.fail('it names half of a character. Write the whole one, as \\x{1F600}');
  return code;
}

function readCode(letter: string, reader: Reader): number {
  const hex = (length: number): number => {
    const digits = reader.takeWhile(HEX, length);
    return digits.length === length ? parseInt(digits, 16) : NaN;
  };
  switch (letter) {
    case '0':
      return parseInt(reader.takeWhile(/[0-7]/, /[0-3]/.test(reader.peek()) ? 3 : 2), 8);
    case 'c':
      return reader.peek() === '' ? NaN : codeOf(reader.take()) ^ 64;
    case 'x': {
      if (!reader.accept('{')) return hex(2);
      const digits = reader.takeWhile(HEX);
      return reader.accept('}') ? parseInt(digits, 16) : NaN;
    }
    case 'u': {
      const unit = hex(4);
      if (unit < 0xd800 || unit > 0xdbff || !reader.accept('\\') || !reader.accept('u')) return unit;
      return codeOf(String.fromCharCode(unit, hex(4)));
    }
    default:
      return reader.fail(`\\${letter} is not supported here. Write \\\\ for a backslash`);
  }
}

function readProperty(reader: Reader): CharTest {
  const braced = reader.accept('{');
  let name = braced ? '' : reader.take();
  while (braced && !/^\}?$/.test(reader.raw())) name += reader.takeRaw();
  if (braced && !reader.accept('}')) reader.fail('\\p{ is not closed. Add the }');
  return (
    property(name, reader.has('i')) ??
    reader.fail(
      `\\p{${name}} is not supported. Use a category (L), a script (IsLatin), a POSIX class (Alpha) or a range`,
    )
  );
}

/** A character class, after its `[`: unions, joined by `&&`. A leading `^` negates all of it. */
export function readClass(reader: Reader): CharTest {
  const negated = reader.raw() === '^' && reader.accept('^');
  let union: CharTest[] = [];
  const unions = [union];
  const unclear = (): never => reader.fail('&& needs characters on both sides, and no further &. Write \\& for an &');
  while (reader.peek() !== ']' || (union.length === 0 && unions.length === 1)) {
    const char = reader.take();
    if (char === '') reader.fail('a [ is not closed. Add the ], or write \\[ for the character itself');
    if (char === '&' && reader.raw() === '&' && reader.accept('&')) {
      if (union.length === 0) unclear();
      unions.push((union = []));
    } else if (char === '&' && (unions.length > 1 || reader.raw() !== reader.peek())) unclear();
    else union.push(char === '[' ? reader.nested(() => readClass(reader)) : readRange(char, reader));
  }
  reader.take();
  if (union.length === 0) unclear();
  reader.countClassItems(unions.flat().length);
  return cached((code) => unions.every((tests) => tests.some((test) => test(code))) !== negated);
}

function readRange(char: string, reader: Reader): CharTest {
  const read = (start: string, isEnd: boolean): number | CharTest => {
    if (start !== '\\') return codeOf(start);
    const letter = reader.takeRaw();
    // At either end of a range, \v keeps its older meaning of a vertical tab.
    return letter === 'v' && (isEnd || reader.raw() === '-') ? 11 : readEscape(letter, reader);
  };
  const first = read(char, false);
  if (typeof first !== 'number') return first;
  if (reader.peek() !== '-' || /[[\]]/.test(reader.raw(1))) return single(first, reader).test;
  reader.take();
  const last = read(reader.take(), true);
  if (typeof last !== 'number' || last < first)
    reader.fail('a range in [ ] runs backwards or has no end. Write \\- for a -');
  return range(first, last, reader);
}

import type { Reader } from './reader.js';
import type { Char, CharTest } from './syntaxTree.js';

/** Remembers the answers for Latin-1, which is most of any text. */
export function cached(test: CharTest): CharTest {
  const known = new Int8Array(256);
  return (code) => (code < 256 ? (known[code] ||= test(code) ? 1 : -1) === 1 : test(code));
}

/** A test from the inside of a JavaScript character class. */
export function inSet(set: string): CharTest {
  const expression = new RegExp(`[${set}]`, 'u');
  return cached((code) => expression.test(String.fromCodePoint(code)));
}

export function not(test: CharTest): CharTest {
  return (code) => !test(code);
}

/** Java maps one character to one: `ß` stays as it is, where JavaScript would give `SS`. */
function mapped(code: number, change: 'toUpperCase' | 'toLowerCase'): number {
  if (code === 0x130 && change === 'toLowerCase') return 0x69;
  const [first, second] = String.fromCodePoint(code)[change]();
  return second === undefined ? (first?.codePointAt(0) ?? code) : code;
}

const asciiLower = (code: number): number => (code >= 65 && code <= 90 ? code + 32 : code);
const asciiUpper = (code: number): number => (code >= 97 && code <= 122 ? code - 32 : code);
const unicodeUpper = (code: number): number => (code < 128 ? asciiUpper(code) : mapped(code, 'toUpperCase'));
const unicodeFold = (code: number): number =>
  code < 128 ? asciiLower(code) : mapped(unicodeUpper(code), 'toLowerCase');

/** Maps characters that count as the same to one of them. `(?i)` alone knows only ASCII. */
export function folding(reader: Reader): (code: number) => number {
  if (!reader.has('i')) return (code) => code;
  return reader.has('u') ? unicodeFold : asciiLower;
}

export function single(code: number, reader: Reader): Char {
  if (!reader.has('i')) return { kind: 'char', test: (other) => other === code, literal: String.fromCodePoint(code) };
  const fold = folding(reader);
  const folded = fold(code);
  return { kind: 'char', test: (other) => fold(other) === folded };
}

export function range(first: number, last: number, reader: Reader): CharTest {
  const within: CharTest = (code) => code >= first && code <= last;
  if (!reader.has('i')) return within;
  const upper = reader.has('u') ? unicodeUpper : asciiUpper;
  const fold = folding(reader);
  return (code) => within(code) || within(upper(code)) || within(fold(code));
}

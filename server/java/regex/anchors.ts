import { inSet } from './characters.js';
import type { Reader } from './reader.js';
import type { CharTest, PositionTest } from './syntaxTree.js';

const isLineFeed: CharTest = (code) => code === 10;
const isTerminator: CharTest = (code) => code === 10 || code === 13 || code === 0x85 || (code | 1) === 0x2029;
const insideCrLf: PositionTest = (text, index) => text[index - 1] === '\r' && text[index] === '\n';

export const atStart: PositionTest = (_text, index) => index === 0;
export const atEnd: PositionTest = (text, index) => index === text.length;

export function dot(reader: Reader): CharTest {
  if (reader.has('s')) return () => true;
  return reader.has('d') ? (code) => code !== 10 : (code) => !isTerminator(code);
}

export function lineStart(reader: Reader): PositionTest {
  if (!reader.has('m')) return atStart;
  const unix = reader.has('d');
  const ends = unix ? isLineFeed : isTerminator;
  return (text, index) =>
    index < text.length && (index === 0 || (ends(text.charCodeAt(index - 1)) && !insideCrLf(text, index)));
}

/** Without `everyLine`, this is the end of the text or the place before its final line break. */
export function lineEnd(reader: Reader, everyLine: boolean): PositionTest {
  const unix = reader.has('d');
  const ends = unix ? isLineFeed : isTerminator;
  return (text, index) => {
    if (index === text.length) return true;
    if (!ends(text.charCodeAt(index)) || (!unix && insideCrLf(text, index))) return false;
    return everyLine || index + (insideCrLf(text, index + 1) ? 2 : 1) === text.length;
  };
}

const isLetterOrDigit = inSet('\\p{L}\\p{Nd}');
const isMark = inSet('\\p{Mn}');

/** Unlike `\w`, Java 17's `\b` knows every script. An accent belongs to the letter before it. */
export function isWordBoundary(text: string, index: number, step: () => void): boolean {
  const codeAt = (at: number): number => text.codePointAt(at) ?? 0;
  const isWord = (code: number, at: number): boolean => {
    if (!isMark(code)) return code === 95 || isLetterOrDigit(code);
    for (; at >= 0 && isMark(codeAt(at)); at--) step();
    return isLetterOrDigit(codeAt(at));
  };
  const before = codeAt(index - 2) > 0xffff ? codeAt(index - 2) : codeAt(index - 1);
  return isWord(before, index - 1) !== isWord(codeAt(index), index);
}

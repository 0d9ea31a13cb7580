import { closest, distance } from 'fastest-levenshtein';

/** Made on first use, which takes time. */
let graphemes: Intl.Segmenter | undefined;

/** The longest start of `text` that fits in `limit` UTF-8 bytes and ends between two characters. */
export function cutText(text: string, limit: number): string {
  if (Buffer.byteLength(text) <= limit) return text;
  const fits = new TextEncoder().encodeInto(text, new Uint8Array(limit)).read;
  // Two more code units show whether the next character belongs to the last one, as an accent does.
  graphemes ??= new Intl.Segmenter('en', { granularity: 'grapheme' });
  const boundary = graphemes.segment(text.slice(0, fits + 2)).containing(fits)?.index;
  return text.slice(0, boundary || fits);
}

/** ` Did you mean "x"?` where one of `known` is near `name`; otherwise nothing. */
export function suggestion(name: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const lower = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(name.toLowerCase(), lower);
  const near = distance(name.toLowerCase(), nearest) <= Math.max(2, name.length / 2);
  return near ? ` Did you mean "${known[lower.indexOf(nearest)]}"?` : '';
}

/** One UTF-16 code unit, as JSON and regular expressions escape it. */
export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/**
 * Keeps text from an event or from Remedy on its line, out of the terminal's controls, and from reordering what stands
 * around it. In a string of JSON, or one of YAML in double quotes, the escapes mean what they replace.
 */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, unicodeEscape);
}

/** The same for a text of several lines. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

import { endsWithMarker, MARKERS } from '../core/compose.js';
import { cutText } from '../util/text.js';
import type { Length } from './remedy.js';

export function fits(text: string, { max, unit }: Length): boolean {
  // The databases that count characters count UTF-16 units, or fewer.
  return (unit === 'bytes' ? Buffer.byteLength(text) : text.length) <= max;
}

/**
 * As much of the text as the field holds, with the line of its marker. A text that would lose a marker stays whole: a
 * refusal is better than a write that cannot be found again.
 */
export function cutToFit(text: string, length: Length): string {
  if (fits(text, length)) return text;
  const end = endsWithMarker(text) ? (/\n*[^\n]*\s*$/.exec(text.slice(-100))?.[0] ?? '') : '';
  const room = Math.max(0, length.max - end.length);
  const bytes = length.unit === 'bytes' ? room : Buffer.byteLength(text.slice(0, room));
  const cut = cutText(text, bytes) + end;
  return cut.match(MARKERS)?.length === text.match(MARKERS)?.length ? cut : text;
}

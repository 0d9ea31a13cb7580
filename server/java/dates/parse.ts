import { Mistake, quoted } from '../mistake.js';
import { flatten, type Item, type NumberItem, type OffsetItem, parseLayout } from './layout.js';
import { lacking, type Parsed, resolveLocal } from './resolve.js';
import { instantOf, offsetFrom, type Zone } from './zone.js';

/** How far reading has got, and what it has found. */
interface Progress {
  readonly rest: string;
  readonly found: Parsed;
}

/** Gives a function from a formatted date to milliseconds since 1970, as text. */
export function dateReader(pattern: string, zone: Zone, locale: string): (source: string) => string {
  const items = parseLayout(pattern, locale);
  const all = flatten(items);
  const refusal = all.some(({ kind }) => kind === 'zoneName' || kind === 'zoneId')
    ? 'z and VV can only be written. Use XXX for an offset, or set timeZone'
    : lacking((unit) => all.some((item) => 'unit' in item && item.unit === unit));
  if (refusal) throw new Mistake(`The date format ${quoted(pattern)} cannot be read: ${refusal}.`);

  return (source) => {
    const progress = readItems(items, { rest: source, found: {} });
    const local = progress?.rest === '' ? resolveLocal(progress.found) : undefined;
    if (local === undefined) {
      throw new Mistake(`${quoted(source)} is not a date in the format ${quoted(pattern)}. Check format and locale.`);
    }
    const offset = progress?.found.offset;
    return String(offset === undefined ? instantOf(local, zone) : local - offset);
  };
}

function readItems(items: readonly Item[], start: Progress): Progress | undefined {
  let progress: Progress | undefined = start;
  for (const [index, item] of items.entries()) progress &&= readItem(item, items.slice(index + 1), progress);
  return progress;
}

function readItem(item: Item, following: readonly Item[], progress: Progress): Progress | undefined {
  const { rest, found } = progress;
  const take = (key: keyof Parsed, read: Reading | undefined): Progress | undefined => {
    if (!read || (found[key] ?? read.value) !== read.value) return undefined;
    return { rest: rest.slice(read.length), found: { ...found, [key]: read.value } };
  };
  switch (item.kind) {
    case 'literal':
      return rest.startsWith(item.text) ? { rest: rest.slice(item.text.length), found } : undefined;
    case 'optional':
      return readItems(item.items, progress) ?? progress;
    case 'number':
      return take(item.unit, readNumber(item, following, rest));
    case 'offset':
      return take('offset', readOffset(item, rest));
    case 'name': {
      const [name] = item.names.filter((each) => rest.startsWith(each)).sort((a, b) => b.length - a.length);
      return name ? take(item.unit, { value: item.names.indexOf(name) + item.first, length: name.length }) : undefined;
    }
    default:
      return undefined;
  }
}

interface Reading {
  readonly value: number;
  readonly length: number;
}

function readNumber(item: NumberItem, following: readonly Item[], text: string): Reading | undefined {
  const { unit, minDigits, maxDigits } = item;
  // In yyyyMMdd the year leaves enough digits for the numbers of fixed width that follow it directly.
  let reserved = 0;
  for (const next of following) {
    if (next.kind !== 'number' || next.minDigits !== next.maxDigits) break;
    reserved += next.minDigits;
  }
  const available = /^\d*/.exec(text)?.[0].length ?? 0;
  const length = Math.max(minDigits, Math.min(maxDigits, available - reserved));
  if (length > available || (unit === 'y' && minDigits >= 4 && length > minDigits)) return undefined;
  const digits = text.slice(0, length);
  if (unit === 'S') return { value: Number(digits.padEnd(9, '0')), length };
  return { value: Number(digits) + (unit === 'y' && minDigits === 2 ? 2000 : 0), length };
}

const OFFSETS = [
  /^[+-]\d\d(?:[0-5]\d)?/,
  /^[+-]\d\d[0-5]\d/,
  /^[+-]\d\d:[0-5]\d/,
  /^[+-]\d\d[0-5]\d(?:[0-5]\d)?/,
  /^[+-]\d\d:[0-5]\d(?::[0-5]\d)?/,
];

function readOffset({ style, zero }: OffsetItem, text: string): Reading | undefined {
  if (text.startsWith(zero)) return { value: 0, length: zero.length };
  const written = OFFSETS[style - 1]?.exec(text)?.[0] ?? '';
  const value = offsetFrom(written);
  return value === undefined ? undefined : { value, length: written.length };
}

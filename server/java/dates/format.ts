import { Mistake, quoted } from '../mistake.js';
import { flatten, type Item, type NumberItem, type OffsetItem, parseLayout, type Unit, unitsOf } from './layout.js';
import { zoneNamesOf } from './names.js';
import { isSummerTime, type Zone } from './zone.js';

type Writer = (units: Record<Unit, number>, instant: number) => string;

/** Gives a function from milliseconds since 1970, as text, to the formatted date. */
export function dateWriter(pattern: string, zone: Zone, locale: string): (source: string) => string {
  const writers = flatten(parseLayout(pattern, locale)).map((item) => writerOf(item, zone, locale));
  return (source) => {
    const instant = /^[+-]?\d{1,15}$/.test(source) ? Number(source) : undefined;
    const units = instant === undefined ? undefined : unitsOf(instant + zone.offsetAt(instant));
    if (instant === undefined || !units || units.y < 1 || units.y > 9999) {
      throw new Mistake(`${quoted(source)} is not a time. Give milliseconds since 1970, as [clockMs] does.`);
    }
    return writers.map((write) => write(units, instant)).join('');
  };
}

function writerOf(item: Item, zone: Zone, locale: string): Writer {
  switch (item.kind) {
    case 'literal':
      return () => item.text;
    case 'number':
      return (units) => writeNumber(item, units[item.unit]);
    case 'name':
      return (units) => item.names[units[item.unit] - item.first] ?? '';
    case 'offset':
      return (_units, instant) => writeOffset(item, zone.offsetAt(instant));
    case 'zoneName': {
      const [standard = '', summer] = zoneNamesOf(zone.id, locale);
      return (_units, instant) => (summer && isSummerTime(instant, zone) ? summer : standard);
    }
    default:
      return () => zone.id;
  }
}

const padded = (value: number, digits: number): string => String(value).padStart(digits, '0');

function writeNumber({ unit, minDigits }: NumberItem, value: number): string {
  if (unit === 'S') return padded(value, 9).slice(0, minDigits);
  return padded(unit === 'y' && minDigits === 2 ? value % 100 : value, minDigits);
}

function writeOffset({ style, zero }: OffsetItem, offset: number): string {
  const total = Math.abs(offset) / 1000;
  const [hours, minutes, seconds] = [Math.floor(total / 3600), Math.floor(total / 60) % 60, total % 60];
  const parts = [hours, ...(style > 1 || minutes ? [minutes] : []), ...(style > 3 && seconds ? [seconds] : [])];
  if (parts.every((part) => part === 0)) return zero;
  return (offset < 0 ? '-' : '+') + parts.map((part) => padded(part, 2)).join(style % 2 && style > 1 ? ':' : '');
}

import { type Unit, unitsOf } from './layout.js';

/** What was read from a date's text. */
export type Parsed = Readonly<Partial<Record<Unit | 'offset', number>>>;

/** Why these units do not fix a point in time, if they do not. A date without a time is its midnight. */
export function lacking(has: (unit: Unit) => boolean): string | undefined {
  if (!has('y') || !(has('D') || (has('M') && has('d')))) return 'it needs a year, a month and a day, as in yyyy-MM-dd';
  const halfDay = has('h') || has('K');
  const hour = has('H') || has('k') || (halfDay && has('a'));
  if (halfDay && !hour) return 'hh counts only to 12. Use HH, or add a for AM and PM';
  if ((has('S') && !has('s')) || (has('s') && !has('m')) || ((has('m') || has('a')) && !hour)) {
    return 'its time has a gap. Give hours, minutes and seconds from the left, as in HH:mm:ss';
  }
  return undefined;
}

/** The local time, by Java's "smart" resolution: 31 April is the 30th, and 24:00 is the end of the day. */
export function resolveLocal(parsed: Parsed): number | undefined {
  if (lacking((unit) => parsed[unit] !== undefined)) return undefined;
  const day = resolveDay(parsed);
  const time = resolveTime(parsed);
  return day === undefined || time === undefined ? undefined : day + time;
}

function resolveDay(parsed: Parsed): number | undefined {
  const { y = 0, M, d, D = 0 } = parsed;
  if (y < 1 || y > 9999 || D > 366 || (M ?? 1) > 12 || (d ?? 1) > 31) return undefined;
  const dayOf = (month: number, day: number): number => new Date(0).setUTCFullYear(y, month - 1, day);
  const byMonth = M !== undefined && d !== undefined;
  const day = byMonth ? Math.min(dayOf(M, d), dayOf(M + 1, 0)) : dayOf(1, D);
  const actual = unitsOf(day);
  const toCheck: Unit[] = ['y', 'Q', 'M', 'D', 'E', ...(byMonth ? [] : (['d'] as const))];
  return toCheck.every((unit) => (parsed[unit] ?? actual[unit]) === actual[unit]) ? day : undefined;
}

function resolveTime({ H, k, K, h, a, m = 0, s = 0, S = 0 }: Parsed): number | undefined {
  if ((k ?? 0) > 24 || (h ?? 0) > 12 || (K ?? 0) > 11 || m > 59 || s > 59) return undefined;
  const inHalf = h === undefined ? K : h % 12;
  const hour = H ?? (k === undefined ? (inHalf ?? 0) + 12 * (a ?? 0) : k % 24);
  const consistent =
    (k === undefined || k % 24 === hour) &&
    (K === undefined || K === inHalf) &&
    (inHalf === undefined || inHalf === hour % 12) &&
    (a === undefined || a === Math.floor(hour / 12));
  if (!consistent || hour > 24 || (hour === 24 && m + s + S > 0)) return undefined;
  return ((hour * 60 + m) * 60 + s) * 1000 + Math.floor(S / 1e6);
}

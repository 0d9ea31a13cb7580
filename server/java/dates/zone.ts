import { Mistake, quoted } from '../mistake.js';

const DAY_MS = 86_400_000;

/** A time zone. Offsets are in milliseconds; a local time is counted as if it were UTC. */
export interface Zone {
  readonly id: string;
  offsetAt(instant: number): number;
}

/** Milliseconds from a text such as `+05:30`, `-0400` or `+01`, within Java's 18 hours. */
export function offsetFrom(text: string): number | undefined {
  const [, sign, hours, minutes = 0, seconds = 0] = /^([+-])(\d\d)(?::?([0-5]\d)(?::?([0-5]\d))?)?$/.exec(text) ?? [];
  const size = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000;
  return size <= 18 * 3_600_000 ? (sign === '-' ? -size : size) : undefined;
}

export function machineZoneId(): string {
  // Node gives no name where TZ holds something that it does not know, and then works in UTC.
  const id = new Intl.DateTimeFormat().resolvedOptions().timeZone as string | undefined;
  return id && id !== 'Etc/Unknown' ? id : 'UTC';
}

export function zoneOf(id: string): Zone {
  const fixed = /^(?:UTC|GMT|Z)$/.test(id) ? 0 : /^[+-]\d\d:\d\d$/.test(id) ? offsetFrom(id) : undefined;
  if (fixed !== undefined) return { id: fixed === 0 && id.includes(':') ? 'Z' : id, offsetAt: () => fixed };
  const format = offsetFormat(id);
  if (!format) throw new Mistake(`${quoted(id)} is not a time zone. Write it like Europe/Berlin, UTC or +05:30.`);
  return { id, offsetAt: (instant) => offsetFrom(format.format(instant).replace(/.*GMT/, '')) ?? 0 };
}

function offsetFormat(id: string): Intl.DateTimeFormat | undefined {
  // Intl would also take abbreviations such as IST or BST, and guess which country is meant.
  if (!/^(?:[A-Z][\w-]*\/[A-Z][\w/+-]*|[CEW]ET)$/.test(id)) return undefined;
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
}

/** A time that occurs twice is the earlier one; a time that is skipped moves on by the length of the gap. */
export function instantOf(local: number, zone: Zone): number {
  const before = zone.offsetAt(local - DAY_MS);
  const after = zone.offsetAt(local + DAY_MS);
  return local - ([before, after].find((offset) => zone.offsetAt(local - offset) === offset) ?? before);
}

/** Intl does not say, so this looks for a smaller offset both in the months before and in the months after. */
export function isSummerTime(instant: number, zone: Zone): boolean {
  const offset = zone.offsetAt(instant);
  const months = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((count) => count * 30 * DAY_MS);
  return [-1, 1].every((direction) => months.some((span) => zone.offsetAt(instant + direction * span) < offset));
}

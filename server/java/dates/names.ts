import { Mistake, quoted } from '../mistake.js';
import { localeNames, zoneNames } from './names.generated.js';

// Intl's names differ from Java's ("GMT+2" for "CEST") and change with each release of Node, so Java's are kept as data.

export function checkLocale(locale: string): void {
  if (/^[a-z]{2,3}(?:-[A-Za-z\d]{2,4}){0,2}$/.test(locale)) return;
  throw new Mistake(`${quoted(locale)} is not a locale. Write it like en-US or de-DE.`);
}

function dataOf(locale: string): (typeof localeNames)[number] {
  const data = localeNames.find(({ tags }) => tags.split(' ').includes(locale));
  if (data) return data;
  const known = localeNames.flatMap(({ tags }) => tags.split(' ')).sort();
  throw new Mistake(`There are no names for the locale ${locale}. Use numbers, or one of ${known.join(', ')}.`);
}

/** The months, the days from Monday or the halves of the day, as `letters` such as `MMM` write them. */
export function namesOf(letters: string, locale: string): string[] {
  return dataOf(locale).names[letters]?.split('|') ?? [];
}

/** A zone's short names: standard time, then summer time where it has had one since 2000. */
export function zoneNamesOf(id: string, locale: string): string[] {
  if (/^(?:Z|[+-].*)$/.test(id)) return [id];
  const tables = [...Object.entries(dataOf(locale).zones), ...Object.entries(zoneNames)];
  const names = tables.find(([, ids]) => ids.split(' ').includes(id))?.[0];
  if (names) return names.split('|').filter(Boolean);
  throw new Mistake(`The short name of the zone ${id} is not known. Use XXX for its offset or VV for its ID.`);
}

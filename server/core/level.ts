// Lifting an incident's impact and urgency to those of a more severe problem.
import { isDeepStrictEqual } from 'node:util';
import type { FieldValue, FieldValues, Incident } from './incident.js';

export const LEVEL_FIELDS = ['Impact', 'Urgency'] as const;
type LevelField = (typeof LEVEL_FIELDS)[number];

/** A problem's severity, with the values that a create would set for it. */
export type Level = { readonly severity: number } & { readonly [Name in LevelField]?: string };

/** What a lift is judged against, beside the incident itself. */
export interface Scale {
  /** What earlier problems on the incident called for. If it is lower than that now, an agent has made it so. */
  readonly earlier: readonly Level[];
  /** The fields that a modify takes, with their values from the highest down. Absent where the site does not say. */
  readonly catalog?: ReadonlyMap<string, readonly string[] | undefined>;
}

/** The fields that bring the incident up to `level`. None goes down, and one that cannot be compared stays. */
export function lift(incident: Incident, level: Level, { earlier, catalog }: Scale): FieldValues {
  const lifted: Record<string, FieldValue> = {};
  for (const name of LEVEL_FIELDS) {
    const [value, current, allowed] = [level[name], incident.fields[name], catalog?.get(name)];
    if (!value || current === undefined || catalog?.has(name) === false || allowed?.includes(value) === false) continue;
    const isAbove = (other: string | null | undefined): boolean =>
      !other || rank(value, allowed) < rank(other, allowed);
    const exceeds = (before: Level): boolean =>
      level.severity > before.severity || (before[name] !== undefined && isAbove(before[name]));
    const isNews = earlier.every(exceeds);
    if (isNews && isAbove(current)) lifted[name] = { value };
  }
  return lifted;
}

/** Lower is more pressing. Stock values begin with their rank; others have it from their place in the site's list. */
function rank(value: string, allowed: readonly string[] | undefined): number {
  const numbered = (allowed ?? [value]).every((each) => /^\d/.test(each));
  if (numbered) return parseInt(value, 10);
  return allowed?.includes(value) ? allowed.indexOf(value) : NaN;
}

export function describeLift(lifted: FieldValues): string {
  const changes = Object.entries(lifted).map(([name, { value }]) => `${name} to ${value}`);
  return changes.length === 0 ? '' : `; it lifts ${changes.join(' and ')}`;
}

export function withLevel(scale: Scale, level: Level | undefined): Scale {
  const isNew = level && !scale.earlier.some((earlier) => isDeepStrictEqual(earlier, level));
  return isNew ? { ...scale, earlier: [...scale.earlier, level] } : scale;
}

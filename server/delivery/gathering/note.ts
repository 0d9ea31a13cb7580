// Putting the next entries of a gathering into one work note.
import { isDeepStrictEqual } from 'node:util';
import { composeEntry, composeGathered, composeNote, ENTRY_RULE, isOfNote } from '../../core/compose.js';
import type { Attempt } from '../../core/delivery.js';
import type { FieldValues } from '../../core/incident.js';
import { describeLift, type Level, type Scale } from '../../core/level.js';
import { applyRules } from '../../rules/apply.js';
import { ruleErrorAsNothing } from '../../rules/ruleError.js';
import type { Found } from '../appraisal.js';
import { Alone, type Entry } from './planner.js';

/** What stays with a note as a whole. Entries that differ in one of these do not share a note. */
const OF_THE_NOTE = ['Work_Info_Type', 'Work_Info_Source', 'Work_Info_Locked', 'Work_Info_View_Access'];
/** Each failure of an entry quarters the notes that it may be in, until one that Remedy dislikes is by itself. */
const ENTRIES = 1024;

export interface Note {
  readonly fields: FieldValues;
  /** What becomes of each delivery in it, once it is written. */
  readonly attempts: readonly Attempt[];
}

/** Takes entries from the start of `entries`, each as if those before it had been written. Throws if none fits. */
export async function nextNote(entries: readonly Entry[], found: Found, bytes: number, now: number): Promise<Note> {
  const { number, status } = found.incident;
  const [texts, attempts] = [[] as string[], [] as Attempt[]];
  let [fields, size, room] = [{} as FieldValues, 0, ENTRIES];

  for (const { delivery, appraisal, bond, plan, judge } of entries) {
    const decided = judge({ number, status });
    if (decided?.action !== plan.action) break;
    const writing = await applyRules(() => appraisal.update(plan.action, found)).catch(ruleErrorAsNothing);
    if (!writing || (writing.fields.Status?.value ?? status) !== status) break;

    const text = composeEntry(writing.fields, delivery.marker);
    size += Buffer.byteLength(text + ENTRY_RULE);
    room = Math.min(room, ENTRIES / 4 ** delivery.attempts);
    const isAlike = OF_THE_NOTE.every((name) => writing.fields[name]?.value === fields[name]?.value);
    if (texts.length > 0 && (size > bytes || texts.length >= room || !isAlike)) break;

    fields = texts.length === 0 ? writing.fields : { ...fields, ...withoutNote(writing.fields) };
    texts.push(text);
    const outcome = appraisal.outcomeOf({ ...plan, reason: decided.reason + describeLift(writing.lifted) }, bond);
    attempts.push({ delivery, outcome });
    found = after(found, withoutNote(writing.fields), outcome.ticket?.level);
  }
  const [first] = attempts;
  if (!first) throw new Alone();
  const composed =
    texts.length > 1 ? composeGathered(fields, texts, now) : composeNote(fields, first.delivery.marker, now);
  return { fields: composed, attempts };
}

function withoutNote(fields: FieldValues): FieldValues {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !isOfNote(name)));
}

/** The incident and its scale, as a write leaves them. */
function after({ incident, scale }: Found, fields: FieldValues, level: Level | undefined): Found {
  const changes = Object.entries(fields)
    .map(([name, { value }]) => [name, value] as const)
    .filter(([name, value]) => incident.fields[name] !== value);
  const changed = { ...incident, fields: { ...incident.fields, ...Object.fromEntries(changes) } };
  return { incident: changes.length === 0 ? incident : changed, scale: scale && withLevel(scale, level) };
}

export function withLevel(scale: Scale, level: Level | undefined): Scale {
  const isNew = level && !scale.earlier.some((earlier) => isDeepStrictEqual(earlier, level));
  return isNew ? { ...scale, earlier: [...scale.earlier, level] } : scale;
}

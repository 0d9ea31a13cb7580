import { isFinal, type Incident } from '../core/incident.js';
import type { Sql, Transaction } from '../database/database.js';
import type { Uses } from '../delivery/parts.js';
import { announceNotes } from '../delivery/recording/changeDetection.js';
import type { UseRemedy } from '../remedy/client.js';
import { BATCH, readMany } from '../remedy/readMany.js';
import type { NoteFilter } from '../remedy/remedy.js';
import { RemedyError } from '../remedy/remedyError.js';
import type { Rules } from '../rules/rules.js';
import { owedNotes, oweNotes, settleNotes } from '../store/owedNotes.js';
import { readState, writeState } from '../store/state.js';
import { chunks, indexBy } from '../util/collections.js';
import { fieldsToRead } from './refresh.js';

/** Notes from this time on are looked for. Older ones have been brought, or are from before the rules asked for any. */
const SINCE = 'notes:since';
/** How far Remedy's clock may be behind ours, and how late a note may turn up. */
const OVERLAP_MS = 600_000;

/** Queues the agents' new work notes on these incidents, if the rules ask for that. Returns false if some may be left. */
export async function bringNotes(
  { database, log, rules }: Uses<'database' | 'log' | 'rules'>,
  use: UseRemedy,
  incidents: readonly Incident[],
): Promise<boolean> {
  if (rules.workNotes === 'none' || incidents.length === 0) return true;
  const filter = await filterFor(database, rules);
  const byNumber = indexBy(incidents, ({ number }) => number);
  try {
    const notes = await use((remedy) => remedy.notesOf([...byNumber.keys()], filter));
    if (notes?.length) await database.exclusive((tx) => announceNotes(tx, notes, byNumber));
    return notes !== undefined;
  } catch (error) {
    if (!(error instanceof RemedyError)) throw error;
    log.warn(`Cannot read agents' work notes for now: ${error.message}`);
    const ended = incidents.filter(hasEnded).map(({ number }) => number);
    if (ended.length > 0) await database.exclusive((tx) => oweNotes(tx, ended));
    return false;
  }
}

/** The same for those of them that have ended, which a later round looks at only if this fails. */
export function bringLastNotes(
  parts: Uses<'database' | 'log' | 'rules'>,
  use: UseRemedy,
  incidents: readonly Incident[],
): Promise<boolean> {
  return bringNotes(parts, use, incidents.filter(hasEnded));
}

/** The same for the ended incidents whose notes could not be read at the time. */
export async function bringOwedNotes(parts: Uses<'database' | 'log' | 'rules'>, use: UseRemedy): Promise<boolean> {
  const { database, rules } = parts;
  const owed = rules.workNotes === 'none' ? [] : await owedNotes(database);
  for (const batch of chunks(owed, BATCH)) {
    const { seen, failed } = await readMany(use, batch, fieldsToRead(rules));
    if (!(await bringNotes(parts, use, seen))) return false;
    const settled = batch.filter((number) => !failed.has(number));
    await database.exclusive((tx) => settleNotes(tx, settled));
    if (failed.size > 0) return false;
  }
  return true;
}

function hasEnded({ status }: Incident): boolean {
  return isFinal(status);
}

/** The incidents of the whole site that may have such notes. `undefined` where that takes more than `limit` notes. */
export async function incidentsWithNotes(
  { database, rules }: Uses<'database' | 'rules'>,
  use: UseRemedy,
  limit: number,
): Promise<string[] | undefined> {
  if (rules.workNotes === 'none') return [];
  const filter = await filterFor(database, rules);
  return use((remedy) => remedy.notedIncidents(filter, limit));
}

/** For the end of a round that began at `started` and has left no note behind, or was not to bring any. */
export async function advanceNotes(tx: Transaction, started: number, wanted: boolean): Promise<void> {
  const since = wanted ? Math.max(await notesSince(tx), started - OVERLAP_MS) : started;
  await writeState(tx, SINCE, String(since));
}

async function filterFor(sql: Sql, { workNotes }: Rules): Promise<NoteFilter> {
  return { since: await notesSince(sql), publicOnly: workNotes === 'public' };
}

async function notesSince(sql: Sql): Promise<number> {
  // A time in the future is from a clock that has been set back.
  return Math.min(Number((await readState(sql, SINCE)) ?? sql.now() - OVERLAP_MS), sql.now());
}

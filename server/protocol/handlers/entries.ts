import type { Observation } from '../../core/delivery.js';
import { MISSING } from '../../core/incident.js';
import type { Uses } from '../../delivery/parts.js';
import { observeIncidents } from '../../delivery/recording/observations.js';
import { judgeAbsent, observation, outOfSight } from '../../delivery/visibility.js';
import type { UseRemedy } from '../../remedy/client.js';
import { BATCH, readMany } from '../../remedy/readMany.js';
import { knownIncidents } from '../../store/incidents.js';
import { readSearchState } from '../../store/searchState.js';
import { creationClocks } from '../../store/tickets.js';
import { chunks, unique } from '../../util/collections.js';
import { messageOf } from '../../util/errors.js';
import { within } from '../../util/wait.js';
import { Refusal } from '../limits.js';

/** What a reply says of an incident. */
export interface IncidentEntry {
  readonly externalid: string;
  readonly status: string;
  readonly clock: number;
  readonly assignee: string;
  readonly group?: string;
  readonly url?: string;
  /** Seconds since the status was read, where it could not be read now. */
  readonly age?: number;
  readonly error?: string;
}

export const NO_INCIDENT: IncidentEntry = { externalid: '', status: '', clock: 0, assignee: '' };

/** The result of `check`, or its refusal as a text: one bad entry does not fail its batch. */
export function orRefusal<T extends object>(check: () => T): T | string {
  try {
    return check();
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

/** An ID as it came, for the entry that says what is wrong with it. */
export function echoId(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value).slice(0, 64) : '';
}

/** Reads these incidents from Remedy. Where that fails, an entry has the error beside what we last knew. */
export async function readIncidents(
  parts: Uses<'database' | 'log' | 'remedy'>,
  wanted: readonly string[],
  deadline: number,
): Promise<(number: string) => IncidentEntry> {
  const { database, remedy, log } = parts;
  const numbers = unique(wanted);
  const [known, clocks] = [await knownIncidents(database, numbers), await creationClocks(database, numbers)];
  // An incident that the search for changes did not find was as it is stored.
  const searchedAt = (await readSearchState(database)).position?.since ?? 0;
  const late = "Remedy did not answer within the request's time limit.";
  const fresh = new Map<string, Observation>();
  const errors = new Map<string, string>();
  const use: UseRemedy = (work) =>
    remedy.as('operator')((api) => {
      if (performance.now() > deadline) throw new Refusal(late);
      return work(api);
    });
  const read = async (): Promise<string> => {
    const absent: string[] = [];
    for (const part of chunks(numbers, BATCH)) {
      const at = database.now();
      const reading = await readMany(use, part);
      for (const incident of reading.seen) fresh.set(incident.number, observation(incident, at));
      for (const [number, { message }] of reading.failed) errors.set(number, message);
      absent.push(...reading.absent);
    }
    for (const verdict of await judgeAbsent(database, use, absent)) fresh.set(verdict.number, verdict);
    return '';
  };
  const error = (await within(deadline - performance.now(), read().catch(messageOf))) ?? late;
  const store = async (): Promise<void> => {
    for (const part of chunks([...fresh.values()], BATCH)) await database.exclusive((tx) => observeIncidents(tx, part));
  };
  await within(
    Math.min(200, deadline - performance.now()),
    store().catch((cause) => log.warn(messageOf(cause))),
  );

  return (number) => {
    const last = known.get(number);
    const missing = fresh.get(number)?.status === MISSING;
    const now = missing ? undefined : fresh.get(number);
    const { status = '', assignee = '', group = '' } = now ?? last ?? {};
    const clock = last?.imported ? Math.floor(last.createdAt / 1000) : (clocks.get(number) ?? 0);
    const entry = { externalid: number, status, clock, assignee, group, url: remedy.urlOf(number) };
    if (now) return entry;
    const confirmedAt =
      last && Math.max(last.checkedAt || last.createdAt, last.checkedAt && !last.absentSince ? searchedAt : 0);
    const age = confirmedAt === undefined ? undefined : Math.max(0, Math.round((database.now() - confirmedAt) / 1000));
    return { ...entry, age, error: missing ? outOfSight(number).message : (errors.get(number) ?? error) };
  };
}

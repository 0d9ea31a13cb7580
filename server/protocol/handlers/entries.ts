import type { Observation } from '../../core/delivery.js';
import { DELETED } from '../../core/incident.js';
import type { Context } from '../../delivery/context.js';
import { observation } from '../../delivery/job.js';
import { knownIncidents, observeIncidents } from '../../store/incidents.js';
import { creationClocks } from '../../store/tickets.js';
import { chunks, indexBy, unique } from '../../util/collections.js';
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
  context: Context,
  wanted: readonly string[],
  deadline: number,
): Promise<(number: string) => IncidentEntry> {
  const { database, remedy, log } = context;
  const numbers = unique(wanted);
  const [known, clocks] = [await knownIncidents(database, numbers), await creationClocks(database, numbers)];
  const observed: Observation[] = [];
  const late = "Remedy did not answer within the request's time limit.";
  const read = async (): Promise<string> => {
    for (const part of chunks(numbers, 100)) {
      const at = database.now();
      const incidents = await remedy.use('operator', (api) => {
        if (performance.now() > deadline) throw new Refusal(late);
        return api.getMany(part);
      });
      const found = indexBy(incidents, ({ number }) => number);
      observed.push(...part.map((number) => observation(number, found.get(number), at)));
    }
    return '';
  };
  const error = (await within(deadline - performance.now(), read().catch(messageOf))) ?? late;
  const fresh = indexBy(observed, ({ number }) => number);
  if (fresh.size > 0) {
    // That an incident is gone is stored only once a sync round has made sure of it.
    const existing = observed.filter(({ status }) => status !== DELETED);
    const stored = database.exclusive((tx) => observeIncidents(tx, existing));
    await within(
      Math.min(200, deadline - performance.now()),
      stored.catch((cause) => log.warn(messageOf(cause))),
    );
  }

  return (number) => {
    const last = known.get(number);
    const { status = '', assignee = '', group = '' } = fresh.get(number) ?? last ?? {};
    const clock = last?.imported ? Math.floor(last.createdAt / 1000) : (clocks.get(number) ?? 0);
    const entry = { externalid: number, status, clock, assignee, group, url: remedy.urlOf(number) };
    if (fresh.has(number)) return entry;
    const age = last && Math.max(0, Math.round((database.now() - (last.checkedAt || last.createdAt)) / 1000));
    return { ...entry, age, error };
  };
}

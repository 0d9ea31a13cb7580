import type { Sql } from '../database/database.js';
import type { Dispatcher } from '../delivery/dispatcher.js';
import type { Uses } from '../delivery/parts.js';
import { BATCH } from '../remedy/readMany.js';
import { watchedIncidents } from '../store/absences.js';
import { liveIncidents } from '../store/incidents.js';
import { readState, writeState } from '../store/state.js';
import { parseDuration } from '../util/duration.js';
import { queueResolutions } from './autoResolve.js';
import { whileOnDuty } from './duty.js';
import { refresh, settleAbsent } from './refresh.js';
import { advanceNotes, bringNotes } from './workNotes.js';

const STARTED = 'sync:started';
/** When the last round that read everything began: no change before that time can be unknown to us. */
export const SYNCED = 'sync:complete';
const POLL_MS = 1000;

/** Reads every incident that can still change, if a round is due and this bridge is the one to make it. */
export async function syncIfDue(
  parts: Uses<'config' | 'database' | 'instance' | 'log' | 'remedy' | 'rules'>,
  dispatcher: Dispatcher,
): Promise<number> {
  const { database, config, remedy } = parts;
  const untilDue = async (): Promise<number> => {
    // A bridge that cannot reach Remedy lets the others go first.
    const interval = parseDuration(config.sync.interval) + (remedy.outage ? 2 * POLL_MS : 0);
    const sinceStart = database.now() - Number((await readState(database, STARTED)) ?? 0);
    // A round that began in the future did so by a clock that has been set back.
    return sinceStart < -POLL_MS ? 0 : interval - sinceStart;
  };
  const wait = await untilDue();
  if (wait > 0) return Math.min(wait, POLL_MS);
  const pause = await whileOnDuty(database, dispatcher, 'sync', async (stillOnDuty) => {
    return (await untilDue()) > 0 ? 0 : round(parts, dispatcher, stillOnDuty);
  });
  return pause ?? POLL_MS;
}

async function round(
  parts: Uses<'database' | 'instance' | 'log' | 'remedy' | 'rules'>,
  dispatcher: Dispatcher,
  stillOnDuty: () => boolean,
): Promise<number> {
  const { database, log } = parts;
  const started = database.now();
  await database.exclusive((tx) => writeState(tx, STARTED, String(started)));

  const use = parts.remedy.as('background');
  const absent: string[] = [];
  const wantsNotes = parts.rules.workNotes !== 'none';
  let [count, complete, allNotes] = [0, true, true];
  for await (const numbers of batches(database)) {
    if (!stillOnDuty()) return POLL_MS;
    const reading = await refresh(parts, use, numbers);
    if (!(await bringNotes(parts, use, reading.observed))) allNotes = false;
    if (await queueResolutions(parts, reading.observed)) dispatcher.wake();
    absent.push(...reading.absent);
    count += numbers.length;
    const [failure] = reading.failed;
    if (!failure) continue;
    if (parts.remedy.outage) return POLL_MS;
    const [number, { message }] = failure;
    log.warn(
      `Cannot read ${number}${reading.failed.size > 1 ? ` and ${reading.failed.size - 1} more` : ''}: ${message}`,
    );
    complete = false;
  }
  await settleAbsent(database, use, absent);
  await database.exclusive(async (tx) => {
    if (complete) await writeState(tx, SYNCED, String(started));
    if (!wantsNotes || (complete && allNotes)) await advanceNotes(tx, started, wantsNotes);
  });
  log.debug('A sync round has ended', { incidents: count, ms: database.now() - started });
  return 0;
}

/** The incidents that can still change, and those taken as deleted that may still return. */
async function* batches(sql: Sql): AsyncGenerator<string[]> {
  for (const next of [liveIncidents, watchedIncidents]) {
    for (
      let numbers = await next(sql, '', BATCH);
      numbers.length > 0;
      numbers = await next(sql, numbers.at(-1) ?? '', BATCH)
    ) {
      yield numbers;
    }
  }
}

import type { Context } from '../delivery/context.js';
import type { Dispatcher } from '../delivery/dispatcher.js';
import { HeldBack } from '../remedy/link.js';
import { RemedyError } from '../remedy/remedyError.js';
import { liveIncidents } from '../store/incidents.js';
import { readState, writeState } from '../store/state.js';
import { parseDuration } from '../util/duration.js';
import { queueResolutions } from './autoResolve.js';
import { whileOnDuty } from './duty.js';
import { BATCH, refresh } from './refresh.js';

const STARTED = 'sync:started';
/** When the last round that read everything began: no change before that time can be unknown to us. */
export const SYNCED = 'sync:complete';
const POLL_MS = 1000;

/** Reads every incident that can still change, if a round is due and this bridge is the one to make it. */
export async function syncIfDue(context: Context, dispatcher: Dispatcher): Promise<number> {
  const { database, config, remedy } = context;
  const untilDue = async (): Promise<number> => {
    // A bridge that cannot reach Remedy lets the others go first.
    const interval = parseDuration(config.sync.interval) + (remedy.link.failure ? 2 * POLL_MS : 0);
    const sinceStart = database.now() - Number((await readState(database, STARTED)) ?? 0);
    // A round that began in the future did so by a clock that has been set back.
    return sinceStart < -POLL_MS ? 0 : interval - sinceStart;
  };
  const wait = await untilDue();
  if (wait > 0) return Math.min(wait, POLL_MS);
  const pause = await whileOnDuty(database, dispatcher, 'sync', async (stillOnDuty) => {
    return (await untilDue()) > 0 ? 0 : round(context, dispatcher, stillOnDuty);
  });
  return pause ?? POLL_MS;
}

async function round(context: Context, dispatcher: Dispatcher, stillOnDuty: () => boolean): Promise<number> {
  const { database, log } = context;
  const started = database.now();
  await database.exclusive((tx) => writeState(tx, STARTED, String(started)));

  let [count, complete] = [0, true];
  for (let numbers = await liveIncidents(database, '', BATCH); numbers.length > 0;) {
    if (!stillOnDuty()) return POLL_MS;
    try {
      if (await queueResolutions(context, await refresh(context, numbers, 'background'))) dispatcher.wake();
    } catch (error) {
      if (error instanceof HeldBack) return POLL_MS;
      if (!(error instanceof RemedyError)) throw error;
      // One batch that cannot be read must not hide the others.
      log.warn(`Cannot read the incidents from ${numbers[0]} on: ${error.message}`);
      complete = false;
    }
    count += numbers.length;
    numbers = await liveIncidents(database, numbers.at(-1) ?? '', BATCH);
  }
  if (complete) await database.exclusive((tx) => writeState(tx, SYNCED, String(started)));
  log.debug('A sync round has ended', { incidents: count, ms: database.now() - started });
  return 0;
}

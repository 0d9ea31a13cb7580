import type { Dispatcher } from '../delivery/dispatcher.js';
import { watchedIncidents } from '../store/absences.js';
import { countLive, liveIncidents, pages } from '../store/incidents.js';
import { readSearchState, writeSearchState } from '../store/searchState.js';
import { readState, writeState } from '../store/state.js';
import { parseDuration } from '../util/duration.js';
import { ChangeSearch } from './changeSearch.js';
import { whileOnDuty } from './duty.js';
import { Interrupted, Reader, type RoundParts } from './reader.js';
import { settleAbsent } from './refresh.js';
import { advanceNotes } from './workNotes.js';

const STARTED = 'sync:started';
/** When the last round that left nothing out began: no change before that time can be unknown to us. */
export const SYNCED = 'sync:complete';
const POLL_MS = 1000;

/** Learns what has changed in Remedy, if a round is due and this bridge is the one to make it. */
export async function syncIfDue(parts: RoundParts, dispatcher: Dispatcher): Promise<number> {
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
    try {
      if ((await untilDue()) <= 0) await round(parts, new Reader(parts, dispatcher, stillOnDuty));
      return 0;
    } catch (error) {
      if (error instanceof Interrupted) return POLL_MS;
      throw error;
    }
  });
  return pause ?? POLL_MS;
}

async function round(parts: RoundParts, reader: Reader): Promise<void> {
  const { database, log } = parts;
  const started = database.now();
  await database.exclusive((tx) => writeState(tx, STARTED, String(started)));
  const wantsNotes = parts.rules.workNotes !== 'none';

  await reader.catchUp();
  const live = await countLive(database);
  const search = new ChangeSearch(parts, reader, started, await readSearchState(database));
  if (!(await search.run(live))) {
    for (const list of [liveIncidents, watchedIncidents]) {
      for await (const numbers of pages(database, list)) await reader.read(numbers);
    }
    await search.resume(live);
  }
  await settleAbsent(database, reader.use, [...reader.absent]);

  const complete = reader.failed.size === 0;
  await database.exclusive(async (tx) => {
    await writeSearchState(tx, { ...search.state, unread: search.state.position && [...reader.failed] });
    if (complete) await writeState(tx, SYNCED, String(started));
    if (!wantsNotes || (complete && reader.allNotes)) await advanceNotes(tx, started, wantsNotes);
  });
  log.debug('A sync round has ended', { incidents: reader.seen, ms: database.now() - started });
}

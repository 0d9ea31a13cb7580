import type { Dispatcher } from '../delivery/dispatcher.js';
import type { Uses } from '../delivery/parts.js';
import { hasUntold, markTold, noteTelling, postponeChanges, type Change } from '../store/changes.js';
import { chunks, pluck } from '../util/collections.js';
import { parseDuration } from '../util/duration.js';
import { messageOf } from '../util/errors.js';
import { ApiRefusal, ApiUnreachable, type ZabbixApi } from '../zabbix/api.js';
import { updateAsFarAsAllowed, updateProblems, visibleTo } from '../zabbix/updateProblem.js';
import { whileOnDuty } from './duty.js';
import { byHost, nextChanges, tellingsOf, type Telling } from './tellings.js';

/** So few calls make one batch that an agent's change soon has its turn. */
const CALLS = 8;
/** While Remedy is working off a backlog, Zabbix's frontend has this long between our calls. */
const PAUSE_IN_STORM_MS = { urgent: 100, other: 1000 };
/** After a call without an answer: time for Zabbix to finish it, so that we can see whether it did. */
const SETTLE_MS = 30_000;
const REFUSED_MS = 60_000;

/** What has become of a batch's changes so far. One in neither set waits for its time. */
interface Tally {
  readonly told: Set<Change>;
  /** Zabbix is sure not to have these. */
  readonly unsent: Set<Change>;
}

/** Tells problems what has happened to their incidents, each change once. Without the API, changes are passed over. */
export class Teller {
  constructor(
    private readonly parts: Uses<'config' | 'database' | 'log' | 'remedy' | 'rules'>,
    private readonly dispatcher: Dispatcher,
    private readonly api: ZabbixApi | undefined,
  ) {}

  /** Returns the pause before the next step, where that is not the usual one. */
  async step(): Promise<number | undefined> {
    const { database } = this.parts;
    if (!(await hasUntold(database))) return undefined;
    return whileOnDuty(database, this.dispatcher, 'tell', (stillOnDuty) => this.tellBatch(stillOnDuty));
  }

  private async tellBatch(stillOnDuty: () => boolean): Promise<number | undefined> {
    const { database, remedy } = this.parts;
    const { api } = this;
    const storm = api && !remedy.outage && (await this.dispatcher.isBusy());
    const changes = await nextChanges(database, storm ? 1 : CALLS);
    if (changes.length === 0) return undefined;
    const tellings = api ? await tellingsOf(this.parts, changes) : [];
    const unsent = new Set(tellings.flatMap((telling) => telling.changes));
    const tally = { unsent, told: new Set(changes.filter((change) => !unsent.has(change))) };
    await database.exclusive(async (tx) => {
      if (!stillOnDuty()) return;
      for (const telling of tellings)
        await noteTelling(tx, telling.changes, telling.update.message, tx.now() + SETTLE_MS);
    });
    try {
      for (const telling of tellings) if (api) await this.tell(api, telling, tally, stillOnDuty);
    } finally {
      await database.exclusive(async (tx) => {
        await markTold(tx, [...tally.told]);
        if (stillOnDuty() || this.dispatcher.stopping) await postponeChanges(tx, [...tally.unsent], 0);
      });
    }
    return !storm ? 0 : changes[0]?.urgent ? PAUSE_IN_STORM_MS.urgent : PAUSE_IN_STORM_MS.other;
  }

  private async tell(api: ZabbixApi, telling: Telling, tally: Tally, stillOnDuty: () => boolean): Promise<void> {
    if (!stillOnDuty()) return;
    const { changes, update } = telling;
    const eventids = pluck(changes, 'eventid');
    const hosts = changes.length > 1 ? await byHost(this.parts.database, changes) : [changes];
    try {
      await (hosts.length > 1 ? updateProblems : updateAsFarAsAllowed)(api, eventids, update);
    } catch (error) {
      if (!(error instanceof ApiRefusal) || changes.length === 1) return this.afterFailure(api, changes, error, tally);
      const parts = hosts.length > 1 ? hosts : chunks(changes, 1);
      for (const part of parts) await this.tell(api, { changes: part, update }, tally, stillOnDuty);
      return;
    }
    for (const change of changes) {
      this.parts.log.info(`Told Zabbix: ${update.message}`, { eventid: change.eventid });
      tally.unsent.delete(change);
      tally.told.add(change);
    }
  }

  /** Throws where the API is down for all. Otherwise the trouble is these changes' own, and they alone wait. */
  private async afterFailure(api: ZabbixApi, changes: readonly Change[], error: unknown, tally: Tally): Promise<void> {
    const { database, log, config } = this.parts;
    const retryForMs = parseDuration(config.delivery.retryFor);
    const refused = error instanceof ApiRefusal || error instanceof ApiUnreachable;
    if (!refused) for (const change of changes) tally.unsent.delete(change);
    const visible = await visibleTo(api, pluck(changes, 'eventid'));

    for (const change of changes) {
      const { eventid, message, createdAt } = change;
      const again = visible.has(eventid) && !(message !== undefined && database.now() > createdAt + retryForMs);
      log.warn(`${messageOf(error)} ${again ? 'It will be tried again.' : 'The change is passed over.'}`, { eventid });
      tally.unsent.delete(change);
      if (!again) tally.told.add(change);
    }
    const pause = refused ? Math.min(REFUSED_MS, retryForMs) : SETTLE_MS;
    const waiting = changes.filter((change) => !tally.told.has(change));
    await database.exclusive((tx) => postponeChanges(tx, waiting, tx.now() + pause));
  }
}

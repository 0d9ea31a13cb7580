import { serverFacts } from '../database/server.js';
import type { Dispatcher } from '../delivery/dispatcher.js';
import type { Uses } from '../delivery/parts.js';
import { forRules } from '../delivery/resolve.js';
import { applyRules } from '../rules/apply.js';
import { RuleError } from '../rules/ruleError.js';
import type { ZabbixUpdate } from '../rules/rules.js';
import {
  arrivedChanges,
  markTold,
  noteTelling,
  postponeChanges,
  untoldChanges,
  type Change,
} from '../store/changes.js';
import { ticketTest } from '../store/tickets.js';
import { parseDuration } from '../util/duration.js';
import { messageOf } from '../util/errors.js';
import { ApiRefusal, ApiUnreachable, type ZabbixApi } from '../zabbix/api.js';
import { readEvents } from '../zabbix/events.js';
import { canSee, fitMessage, updateProblem } from '../zabbix/updateProblem.js';
import { whileOnDuty } from './duty.js';

const BATCH = 50;
/** While Remedy is working off a backlog, Zabbix's frontend gets only this many calls a second from us. */
const BATCH_IN_STORM = 3;
/** After a call without an answer: time for Zabbix to finish it, so that we can see whether it did. */
const SETTLE_MS = 30_000;
const REFUSED_MS = 60_000;

interface Telling {
  readonly change: Change;
  readonly update: ZabbixUpdate;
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
    if ((await untoldChanges(database, 1)).length === 0) return undefined;
    return whileOnDuty(database, this.dispatcher, 'tell', (stillOnDuty) => this.tellBatch(stillOnDuty));
  }

  private async tellBatch(stillOnDuty: () => boolean): Promise<number> {
    const { database, remedy } = this.parts;
    const storm = this.api && !remedy.outage && (await this.dispatcher.isBusy());
    const changes = await untoldChanges(database, storm ? BATCH_IN_STORM : BATCH);
    const tellings = await this.prepare(changes);

    const told = changes.filter((change) => !tellings.some((telling) => telling.change === change));
    const unsent = new Set(tellings.map(({ change }) => change));
    await database.exclusive(async (tx) => {
      if (!stillOnDuty()) return;
      for (const { change, update } of tellings) await noteTelling(tx, change, update.message, tx.now() + SETTLE_MS);
    });
    try {
      for (const telling of tellings) {
        if (!this.api || !stillOnDuty()) break;
        if (await this.tell(this.api, telling, unsent)) told.push(telling.change);
      }
    } finally {
      await database.exclusive(async (tx) => {
        await markTold(
          tx,
          told.map(({ changeid }) => changeid),
        );
        if (stillOnDuty() || this.dispatcher.stopping)
          await postponeChanges(
            tx,
            [...unsent].map(({ changeid }) => changeid),
            0,
          );
      });
    }
    return storm ? 1000 : 0;
  }

  /** Leaves out the changes that need no call. */
  private async prepare(changes: readonly Change[]): Promise<Telling[]> {
    if (!this.api) return [];
    const { database } = this.parts;
    const { allCharacters } = await serverFacts(database);
    const arrived = await arrivedChanges(database, changes);
    const events = await readEvents(
      database,
      changes.map(({ eventid }) => eventid),
    );
    const isLinked = await ticketTest(database, [...events.values()]);
    const tellings: Telling[] = [];
    for (const change of changes) {
      const event = events.get(change.eventid);
      const stillThere = event && !event.isRecovery && isLinked(event, change.variables.Incident_Number ?? '');
      if (arrived.has(change.changeid) || !stillThere) continue;
      const update = await this.updateFor(change);
      const idle = !update.acknowledge && !update.close && update.severity === undefined;
      // The message is how we know our own update again, so there always is one, and it stays the same.
      const message =
        change.message ?? (fitMessage(update.message, allCharacters) || (idle ? '' : plainMessage(change)));
      if (message) tellings.push({ change, update: { ...update, message } });
    }
    return tellings;
  }

  private async updateFor(change: Change): Promise<ZabbixUpdate> {
    try {
      return await applyRules(() => this.parts.rules.updateZabbix(forRules(this.parts, change.variables)));
    } catch (error) {
      if (!(error instanceof RuleError)) throw error;
      this.parts.log.error(`updateZabbix failed, so only the status is told: ${error.message}`, {
        eventid: change.eventid,
      });
      return { message: plainMessage(change), acknowledge: false, close: false };
    }
  }

  /** Returns whether the change is done with. It stays in `unsent` where Zabbix is sure not to have it. */
  private async tell(api: ZabbixApi, { change, update }: Telling, unsent: Set<Change>): Promise<boolean> {
    const { database, log, config } = this.parts;
    const retryForMs = parseDuration(config.delivery.retryFor);
    const { eventid, changeid } = change;
    try {
      await updateProblem(api, eventid, update);
      log.info(`Told Zabbix: ${update.message}`, { eventid });
    } catch (error) {
      const refused = error instanceof ApiRefusal || error instanceof ApiUnreachable;
      if (!refused) unsent.delete(change);
      // This throws where the API is down for all. Otherwise the trouble is this change's own, and it alone waits.
      const visible = await canSee(api, eventid);
      unsent.delete(change);
      const failedBefore = change.message !== undefined;
      const again = visible && !(failedBefore && database.now() > change.createdAt + retryForMs);
      log.warn(`${messageOf(error)} ${again ? 'It will be tried again.' : 'The change is passed over.'}`, { eventid });
      const pause = refused ? Math.min(REFUSED_MS, retryForMs) : SETTLE_MS;
      if (again) await database.exclusive((tx) => postponeChanges(tx, [changeid], tx.now() + pause));
      return !again;
    }
    unsent.delete(change);
    return true;
  }
}

function plainMessage({ variables }: Change): string {
  if (variables.RL_STATUS === 'NOTE') return `Remedy incident ${variables.Incident_Number} has a new work note.`;
  return `Remedy incident ${variables.Incident_Number} is ${variables.Status}.`;
}

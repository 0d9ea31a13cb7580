import { setTimeout as sleep } from 'node:timers/promises';
import type { NewDelivery } from '../core/delivery.js';
import { isCancellation, type EventKind } from '../core/event.js';
import { readState, writeState } from '../store/state.js';
import { parseDuration } from '../util/duration.js';
import { Loop } from '../util/loop.js';
import { lastAlertId, untakenAlerts, type Alert } from '../zabbix/alerts.js';
import { readAcknowledgements, readEvents, readVariables } from '../zabbix/events.js';
import type { Context } from './context.js';
import { newDelivery } from './newDelivery.js';
import { submit } from './submit.js';

const PAGE = 250;
const INTERVAL_MS = 1000;
const LEAST_GAP_MS = 40;
/** Zabbix can commit an alert after one with a higher ID, so each stretch of IDs is looked at for this long. */
const OVERLAP_MS = 30_000;
/** What {USER.FULLNAME} gives unless the recipient shares a user group with the operator, as ours hardly will. */
const HIDDEN_USER = 'Inaccessible user';

export function kindOf({ acknowledgeid, p_eventid, message }: Alert): EventKind {
  if (acknowledgeid !== null) return 'update';
  if (p_eventid !== null) return 'recovery';
  return isCancellation(message) ? 'cancelled' : 'problem';
}

/** Alerts that differ only in their recipient have the same identity, and so do the attempts of one alert. */
function identityOf(alert: Alert, kind: EventKind): string[] {
  if (kind === 'problem') return [alert.actionid, String(alert.esc_step)];
  if (kind === 'cancelled') return [alert.actionid];
  return alert.acknowledgeid === null ? [] : [alert.acknowledgeid];
}

/**
 * Turns the rows of Zabbix's `alerts` table into deliveries, in batches and in order. The table is the source, and the
 * webhook only says when to look: that is how an alert that never reached a bridge is delivered all the same.
 */
export class AlertScanner {
  private readonly loop: Loop;
  /** The last ID at the last scan. */
  private reached?: bigint;
  private marks: { at: number; alertid: bigint }[] = [];
  private waiting: (() => void)[] = [];
  private stopping = false;

  constructor(
    private readonly context: Context,
    private readonly onTaken: () => void,
  ) {
    this.loop = new Loop('Reading alerts', INTERVAL_MS, context.log, () => this.scan());
  }

  start(): void {
    this.loop.start();
  }

  stop(): Promise<void> {
    this.stopping = true;
    return this.loop.stop();
  }

  /** Whether a scan is sure to find this alert, even one by another bridge after a crash. */
  covers(alert: Alert): boolean {
    const ours = this.context.settings.mediatypeids.includes(alert.mediatypeid ?? '');
    return ours && this.reached !== undefined && BigInt(alert.alertid) > this.reached;
  }

  wake(): void {
    this.loop.wake();
  }

  /** Ends when a scan that starts after now has ended. */
  scanned(): Promise<void> {
    this.loop.wake();
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  /** Returns the IDs of the deliveries. An alert whose event is gone, or is not a trigger's, gets none. */
  async take(alerts: readonly Alert[]): Promise<string[]> {
    const { database } = this.context;
    const problemOf = (alert: Alert): string => alert.p_eventid ?? alert.eventid;
    const events = [...(await readEvents(database, alerts.map(problemOf))).values()];
    const variables = await readVariables(
      database,
      events.filter(({ isTrigger }) => isTrigger),
    );
    const updates = await readAcknowledgements(
      database,
      alerts.flatMap(({ acknowledgeid }) => acknowledgeid ?? []),
    );
    const deliveries = alerts.flatMap((alert): NewDelivery[] => {
      const event = variables.get(problemOf(alert));
      if (!event) return [];
      const operator = updates.get(alert.acknowledgeid ?? '')?.operator ?? HIDDEN_USER;
      const text = alert.message.replace(HIDDEN_USER, () => operator);
      const message = { ...alert, message: text, kind: kindOf(alert), acknowledgeid: alert.acknowledgeid ?? undefined };
      return [{ ...newDelivery(this.context.instance, event, message, identityOf(alert, message.kind)), alert }];
    });
    if (deliveries.length === 0) return [];
    const stored = await submit(this.context, deliveries);
    this.onTaken();
    return [...stored.values()].map(({ deliveryid }) => deliveryid);
  }

  private async scan(): Promise<void> {
    const waiting = this.waiting.splice(0);
    try {
      await this.takeNews();
    } finally {
      for (const resolve of waiting) resolve();
    }
    await sleep(LEAST_GAP_MS);
  }

  private async takeNews(): Promise<void> {
    const { database, settings, config } = this.context;
    const { mediatypeids } = settings;
    if (mediatypeids.length === 0) return;
    const at = performance.now();
    // Read first: it can then only be above the last ID if Zabbix has deleted its newest alerts, whose IDs it may reuse.
    const stored = BigInt((await readState(database, 'alertid')) ?? 0);
    const upTo = await lastAlertId(database);
    this.reached ??= stored;
    const failedSince = database.now() - parseDuration(config.delivery.catchUp);
    for (let after = stored; after < upTo;) {
      if (this.stopping) return;
      const alerts = await untakenAlerts(database, { mediatypeids, after, upTo, failedSince, limit: PAGE });
      await this.take(alerts);
      after = alerts.length < PAGE ? upTo : BigInt(alerts.at(-1)?.alertid ?? upTo);
    }
    await this.moveOn(stored, upTo, at);
  }

  private async moveOn(stored: bigint, upTo: bigint, at: number): Promise<void> {
    if (upTo < (this.marks.at(-1)?.alertid ?? stored)) this.marks = [];
    if (at - (this.marks.at(-1)?.at ?? -Infinity) >= INTERVAL_MS) this.marks.push({ at, alertid: upTo });
    const ripe = this.marks.findLast((mark) => at - mark.at >= OVERLAP_MS)?.alertid ?? stored;
    this.marks = this.marks.filter((mark) => at - mark.at < OVERLAP_MS);
    const settled = upTo < stored ? upTo : ripe > stored ? ripe : stored;
    if (settled !== stored) await this.context.database.exclusive((tx) => writeState(tx, 'alertid', String(settled)));
    this.reached = upTo;
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Uses } from '../delivery/parts.js';
import { readState, writeState } from '../store/state.js';
import { Loop } from '../util/loop.js';
import { lastAlertId, untakenAlerts, untakenAlertsOfProblems, type Alert } from '../zabbix/alerts.js';
import { eventsOf, sortOut, takeAlerts, type PassingOver } from './takeAlerts.js';
import { TakenAlerts } from './takenAlerts.js';

const PAGE = 250;
const INTERVAL_MS = 1000;
const LEAST_GAP_MS = 40;
/** Zabbix can commit an alert after one with a higher ID, so each stretch of IDs is looked at for this long. */
const OVERLAP_MS = 30_000;
const SWEEP_MS = 10_000;
/** With very many problems, sweeps are so many times their own length apart. */
const SWEEP_SHARE = 20;
/** Every alert up to this ID has been looked at for `OVERLAP_MS`. */
const SCANNED = 'alertid';
/** Alerts up to this ID are history. */
const FLOOR = 'alertid:floor';

/**
 * Turns the rows of Zabbix's `alerts` table into deliveries, in batches and in order. The table is the source, and the
 * webhook only says when to look: that is how an alert that never reached a bridge is delivered all the same.
 */
export class AlertScanner {
  onPassedOver?: (reason: PassingOver) => void;
  readonly taken = new TakenAlerts();
  private readonly loop: Loop;
  private readonly sweeping: Loop;
  /** The last ID at the last scan. */
  private reached?: bigint;
  private marks: { at: number; alertid: bigint }[] = [];
  private waiting: (() => void)[] = [];
  private stopping = false;

  constructor(
    private readonly parts: Uses<'config' | 'database' | 'instance' | 'log' | 'rules' | 'settings'>,
    private readonly onTaken: () => void,
  ) {
    this.loop = new Loop('Reading alerts', INTERVAL_MS, parts.log, () => this.scan());
    this.sweeping = new Loop('Looking for late alerts', SWEEP_MS, parts.log, () => this.sweep());
  }

  start(): void {
    this.loop.start();
    this.sweeping.start();
  }

  async stop(): Promise<void> {
    this.stopping = true;
    await Promise.all([this.loop.stop(), this.sweeping.stop()]);
  }

  /** Whether a scan is sure to find this alert, even one by another bridge after a crash. */
  covers(alert: Alert): boolean {
    const ours = this.parts.settings.mediatypeids.includes(alert.mediatypeid ?? '');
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
    const { database } = this.parts;
    const at = performance.now();
    // Read first: it can then only be above the last ID if Zabbix has deleted its newest alerts, whose IDs it may reuse.
    const stored = await this.storedId(SCANNED);
    const upTo = await lastAlertId(database);
    this.reached ??= stored;
    // A storm wakes the scan many times a second, and the overlap then holds thousands.
    const overlapIsDue = at - (this.marks.at(-1)?.at ?? -Infinity) >= INTERVAL_MS || upTo < this.reached;
    const from = overlapIsDue || this.reached < stored ? stored : this.reached;
    if (await this.takeRange(untakenAlerts, from, upTo)) await this.moveOn(stored, upTo, at);
  }

  /** Finds the alerts whose rows appeared when the scan had gone on. Returns the pause until the next sweep. */
  private async sweep(): Promise<number> {
    const started = performance.now();
    await this.takeRange(untakenAlertsOfProblems, await this.storedId(FLOOR), await this.storedId(SCANNED));
    return Math.max(SWEEP_MS, SWEEP_SHARE * (performance.now() - started));
  }

  /** Returns whether it got to the end. */
  private async takeRange(find: typeof untakenAlerts, from: bigint, upTo: bigint): Promise<boolean> {
    const { parts } = this;
    const { mediaType, clones } = parts.settings;
    const mediatypeids = [mediaType ?? [], clones].flat().map(({ mediatypeid }) => mediatypeid);
    if (mediatypeids.length === 0) return false;
    for (let after = from; after < upTo;) {
      if (this.stopping) return false;
      const alerts = await find(parts.database, { mediatypeids, after, upTo, limit: PAGE });
      const events = await eventsOf(parts, alerts);
      const { wanted, echoes, passedOver } = await sortOut(parts, alerts, events);
      for (const reason of passedOver) this.onPassedOver?.(reason);
      if ((await takeAlerts(parts, wanted, events)).length > 0) this.onTaken();
      this.taken.remember(wanted, 'queued');
      this.taken.remember(echoes, 'echo');
      after = alerts.length < PAGE ? upTo : BigInt(alerts.at(-1)?.alertid ?? upTo);
    }
    return true;
  }

  private async storedId(name: string): Promise<bigint> {
    return BigInt((await readState(this.parts.database, name)) ?? 0);
  }

  private async moveOn(stored: bigint, upTo: bigint, at: number): Promise<void> {
    if (upTo < (this.marks.at(-1)?.alertid ?? stored)) this.marks = [];
    if (at - (this.marks.at(-1)?.at ?? -Infinity) >= INTERVAL_MS) this.marks.push({ at, alertid: upTo });
    const ripe = this.marks.findLast((mark) => at - mark.at >= OVERLAP_MS)?.alertid ?? stored;
    this.marks = this.marks.filter((mark) => at - mark.at < OVERLAP_MS);
    const settled = upTo < stored ? upTo : ripe > stored ? ripe : stored;
    const lowered = settled < stored && settled < (await this.storedId(FLOOR));
    for (const name of settled === stored ? [] : [SCANNED, ...(lowered ? [FLOOR] : [])]) {
      await this.parts.database.exclusive((tx) => writeState(tx, name, String(settled)));
    }
    this.reached = upTo;
  }
}

import { ECHO } from '../core/decision.js';
import { isFinished, type Progress } from '../core/delivery.js';
import { isCancellation } from '../core/event.js';
import type { Dispatcher } from '../delivery/dispatcher.js';
import type { Uses } from '../delivery/parts.js';
import { echoTest } from '../store/changes.js';
import { isHeldUp, progressOf } from '../store/progress.js';
import { parseDuration } from '../util/duration.js';
import { UserError } from '../util/errors.js';
import { within } from '../util/wait.js';
import { alertsOfEvents, isPending, kindOf, problemOf, type Alert } from '../zabbix/alerts.js';
import type { Clone } from '../zabbix/clones.js';
import { readEvents, readVariables, recoveryOf, type ZabbixEvent } from '../zabbix/events.js';
import type { AlertScanner } from './alertScanner.js';
import { follow } from './follow.js';
import { newDelivery } from './newDelivery.js';
import { asAllowed } from './operatorWords.js';
import { submit } from './submit.js';
import { causeOf, eventsOf, settingsFor, takeAlerts } from './takeAlerts.js';
import type { AlertRequest } from './takenAlerts.js';

const BACKLOG_CHECK_MS = 250;
const ECHOED: Progress = { deliveryid: '', state: 'done', action: 'nothing', externalid: '', reason: ECHO };

/** Answers the webhook. */
export class Webhook {
  private backlog = { at: 0, exceeded: false };

  constructor(
    private readonly parts: Uses<'config' | 'database' | 'instance' | 'remedy' | 'rules' | 'settings'>,
    private readonly scanner: AlertScanner,
    private readonly dispatcher: Dispatcher,
  ) {}

  /** Returns once the alert is sure to be delivered, with its progress if it has a delivery yet. */
  async accept(request: AlertRequest): Promise<Progress | undefined> {
    const { database, config } = this.parts;
    const waitMs = parseDuration(config.delivery.wait);
    const deadline = performance.now() + waitMs;
    const fate = this.scanner.taken.recall(request);
    if (fate === 'echo') return ECHOED;
    if (fate === 'queued' && !(await this.isQuiet(waitMs))) return undefined;

    const [alert, event] = await Promise.all([this.findAlert(request), this.findEvent(request)]);
    if (event?.isTrigger === false) throw notOfTrigger(event.eventid);
    if (alert && (await echoTest(database, [causeOf(alert)]))(causeOf(alert))) return ECHOED;
    const quiet = await this.isQuiet(waitMs);

    let deliveryid = alert?.deliveryid ?? undefined;
    if (!alert) deliveryid = await this.takeWithoutRow(request);
    else if (deliveryid === undefined) {
      if (!this.scanner.covers(alert)) deliveryid = await this.take(alert, request);
      else if (quiet) deliveryid = await within(waitMs, this.take(alert, request));
      else this.scanner.wake();
    }
    if (deliveryid === undefined) return undefined;

    const progress =
      quiet && (await this.isQuiet(waitMs)) && !(await isHeldUp(database, deliveryid, config.remedy.concurrency))
        ? await follow({ sql: database, dispatcher: this.dispatcher }, [deliveryid], deadline, hasNews)
        : await progressOf(database, [deliveryid]);
    return progress.get(deliveryid);
  }

  private async isQuiet(waitMs: number): Promise<boolean> {
    if (!this.parts.remedy.answersWithin(waitMs)) return false;
    if (!this.backlog.exceeded || performance.now() - this.backlog.at > BACKLOG_CHECK_MS) {
      this.backlog = { at: performance.now(), exceeded: await this.dispatcher.isBusy() };
    }
    return !this.backlog.exceeded;
  }

  private async findEvent({ eventid }: AlertRequest): Promise<ZabbixEvent | undefined> {
    return (await readEvents(this.parts.database, [eventid])).get(eventid);
  }

  /** Throws where the request can only be for a clone that leads to another Remedy. */
  private async findAlert(request: AlertRequest): Promise<Alert | undefined> {
    const { database } = this.parts;
    // An update of a problem that has ended is stored under its recovery event.
    const recovery =
      request.recoveryid ?? (request.kind === 'problem' ? undefined : await recoveryOf(database, request.eventid));
    const eventids = request.kind === 'recovery' ? [] : [request.eventid];
    const alike = (await alertsOfEvents(database, recovery === undefined ? eventids : [...eventids, recovery])).filter(
      (alert) => {
        const kind = kindOf(alert);
        const same = problemOf(alert) === request.eventid && alert.sendto === request.sendto;
        return same && (kind === 'cancelled' ? 'problem' : kind) === request.kind;
      },
    );
    const { mediatypeids, clones } = await settingsFor(this.parts, alike);
    // A clone with another bridge_url that calls here all the same has only found another name for this bridge.
    const foreign = clones.filter(({ differs }) => differs === 'remedy_url');
    const cloneOf = (alert: Alert): Clone | undefined => foreign.find((type) => type.mediatypeid === alert.mediatypeid);
    const alerts = alike.filter(
      (alert) =>
        mediatypeids.includes(alert.mediatypeid ?? '') || (alert.message === request.message && !cloneOf(alert)),
    );
    const clone = alerts.length === 0 && alike.map(cloneOf).find(Boolean);
    if (clone) {
      throw new UserError(
        `This bridge does not deliver for "${clone.name}", which has another remedy_url. Give it a bridge of its own.`,
      );
    }
    // Zabbix marks an alert as sent up to a second late, so the one before this may look pending too.
    const newestFirst = alerts.sort((a, b) => Number(BigInt(b.alertid) - BigInt(a.alertid)));
    const sameText = newestFirst.filter(({ message }) => message === request.message);
    return sameText.find(isPending) ?? newestFirst.find(isPending) ?? sameText[0];
  }

  // The scan goes first, so that this alert does not overtake older ones that nobody has announced.
  private async take(alert: Alert, request: AlertRequest): Promise<string> {
    await this.scanner.scanned();
    const scanned = (await alertsOfEvents(this.parts.database, [alert.eventid])).find(
      (row) => row.alertid === alert.alertid,
    );
    if (scanned?.deliveryid) return scanned.deliveryid;
    const [deliveryid] = await takeAlerts(this.parts, [alert], await eventsOf(this.parts, [alert]));
    this.dispatcher.wake();
    return deliveryid ?? this.takeWithoutRow(request);
  }

  // The Test button with a real event's ID, or the script run by hand.
  private async takeWithoutRow(request: AlertRequest): Promise<string> {
    const { database } = this.parts;
    const event = await this.findEvent(request);
    if (!event) throw new UserError(`Event ${request.eventid} does not exist in the bridge's Zabbix database.`);
    const variables = (await readVariables(database, [event])).get(event.eventid) ?? {};
    const kind = request.kind === 'problem' && isCancellation(request.message) ? 'cancelled' : request.kind;
    const identity = kind === 'recovery' ? [] : ['text', request.subject, request.message];
    const asSent = newDelivery(this.parts.instance, variables, { ...request, kind }, identity);
    const delivery = asAllowed(this.parts, asSent, undefined);
    const stored = await submit(this.parts, [delivery]);
    this.dispatcher.wake();
    return stored.get(delivery.marker)?.deliveryid ?? '';
  }
}

function notOfTrigger(eventid: string): UserError {
  return new UserError(`Event ${eventid} is not a trigger's event. Use this media type in trigger actions only.`);
}

function hasNews({ state, reason, deferred = false }: Progress): boolean {
  return isFinished(state) || reason !== '' || deferred;
}

// The standing comparison of Zabbix's problems with the incidents. It calls neither Remedy nor Zabbix's API. Every bridge
// makes it: what it queues has a marker that follows from the problem, so nothing is queued twice.
import type { NewDelivery } from '../core/delivery.js';
import { NEEDLESS, PREFACE, RENEWAL, type EventVariables } from '../core/event.js';
import type { Database, Sql } from '../database/database.js';
import type { Uses } from '../delivery/parts.js';
import { textOfProblem } from '../delivery/present.js';
import { applyRules } from '../rules/apply.js';
import { ruleErrorAsNothing } from '../rules/ruleError.js';
import { endedIncident } from '../rules/stillOpen.js';
import { forgetFindings, noteFindings, spentFindings } from '../store/findings.js';
import {
  newlyStopped,
  notToRenew,
  resumed,
  risenAndRecovered,
  storedVariables,
  unattendedProblems,
  type Unattended,
} from '../store/reconciling.js';
import type { EventRef } from '../store/tickets.js';
import { chunks, groupBy } from '../util/collections.js';
import { parseDuration } from '../util/duration.js';
import { Loop } from '../util/loop.js';
import { HOST_ID, readEvents, readVariables } from '../zabbix/events.js';
import { isMonitored, whyUnmonitored } from '../zabbix/monitoring.js';
import { nameOf, newDelivery, stopMarker, withMessage } from './newDelivery.js';
import { submit } from './submit.js';

type Parts = Uses<'database' | 'instance' | 'rules' | 'settings'>;

const BATCH = 200;
/** Zabbix's own alert, if one comes, has the site's wording. */
const TIME_FOR_ALERT_MS = 10_000;

export class Reconciler {
  readonly loop: Loop;
  /** As of the last comparison. */
  unattended: readonly Unattended[] = [];

  constructor(
    private readonly parts: Parts & Uses<'config' | 'log'>,
    private readonly onQueued: () => void,
  ) {
    const intervalMs = Math.max(1000, parseDuration(parts.config.sync.interval));
    this.loop = new Loop('Comparing problems with incidents', intervalMs, parts.log, () => this.compare());
  }

  private async compare(): Promise<number | undefined> {
    const { parts } = this;
    await forgetWhatIsOver(parts.database);
    this.unattended = await unattendedProblems(parts.database, isMonitored);
    const queued = (await tellOfStops(parts)) + (await tellOfRecoveries(parts)) + (await renew(parts, this.unattended));
    if (queued === 0) return undefined;
    this.onQueued();
    return 1000;
  }
}

async function forgetWhatIsOver(database: Database): Promise<void> {
  const spent = groupBy(await spentFindings(database, BATCH), ({ finding }) => finding);
  const back = await resumed(database, isMonitored, BATCH);
  if (spent.size + back.length === 0) return;
  await database.exclusive(async (tx) => {
    for (const [finding, events] of spent) await forgetFindings(tx, finding, events);
    await forgetFindings(tx, 'stopped', back);
  });
}

async function tellOfStops(parts: Parts): Promise<number> {
  const { database, instance } = parts;
  const stopped = await newlyStopped(database, isMonitored, BATCH);
  const deliveries: NewDelivery[] = [];
  for (const problem of stopped) {
    const event = await lastKnownVariables(database, problem);
    const stop = await whyUnmonitored(database, problem.triggerid, event[HOST_ID]);
    if (!stop) continue;
    const text = {
      subject: `Monitoring has stopped: ${nameOf(event)}`,
      message: `Zabbix will report nothing more of this problem, because ${stop.why}.\nZabbix event: ${problem.eventid}`,
    };
    const delivery = newDelivery(instance, event, { ...text, kind: 'cancelled', sendto: event.sendto ?? '' }, []);
    deliveries.push({ ...delivery, marker: stopMarker(instance, problem, stop) });
  }
  await submit(parts, deliveries);
  if (deliveries.length > 0) await database.exclusive((tx) => noteFindings(tx, 'stopped', deliveries));
  return deliveries.length;
}

/** An action sends no recovery for a problem that did not meet its conditions when it began. */
async function tellOfRecoveries(parts: Parts): Promise<number> {
  const { database, instance } = parts;
  const recovered = await risenAndRecovered(database, database.now() - TIME_FOR_ALERT_MS, BATCH);
  const deliveries: NewDelivery[] = [];
  for (const problem of recovered) {
    const event = await currentVariables(database, problem);
    const text = {
      subject: `Recovered: ${nameOf(event)}`,
      message: `The problem has ended.\nZabbix event: ${problem.eventid}`,
    };
    deliveries.push(newDelivery(instance, event, { ...text, kind: 'recovery', sendto: event.sendto ?? '' }, []));
  }
  await submit(parts, deliveries);
  if (recovered.length > 0) await database.exclusive((tx) => forgetFindings(tx, 'risen', recovered));
  return deliveries.length;
}

async function renew(parts: Parts, unattended: readonly Unattended[]): Promise<number> {
  const { database, rules } = parts;
  if (!rules.stillOpen) return 0;
  const { afterMs } = rules.stillOpen;
  const ripe = unattended.filter(
    ({ cause, since }) => cause === 'incident_ended' && database.clock.endOf(afterMs, since) <= database.now(),
  );
  let count = 0;
  for (const problems of chunks(ripe, BATCH)) {
    const spared = await notToRenew(database, problems);
    const deliveries: NewDelivery[] = [];
    for (const problem of problems.filter(({ eventid }) => !spared.has(eventid))) {
      const delivery = await renewal(parts, problem);
      if (delivery) deliveries.push(delivery);
    }
    await submit(parts, deliveries);
    if (deliveries.length > 0) await database.exclusive((tx) => noteFindings(tx, 'renewed', deliveries));
    count += deliveries.length;
  }
  return count;
}

async function renewal(parts: Parts, problem: Unattended): Promise<NewDelivery | undefined> {
  const { database, instance, settings } = parts;
  const { stillOpen } = parts.rules;
  const event = await currentVariables(database, problem);
  const { subject, message, sendto = event.sendto ?? '' } = await textOfProblem(parts, event);
  const news = `The problem is still open in Zabbix, although ${problem.externalid} is ${problem.status}.`;
  const text = { kind: 'problem', sendto, subject, message } as const;
  const variables = {
    ...(await settings.complete(withMessage(event, text))),
    ...endedIncident(problem.externalid, problem.status),
    'problem.open': 'true',
  };
  const spared = await applyRules(() => stillOpen?.spares(variables)).catch(ruleErrorAsNothing);
  if (!stillOpen || spared !== undefined) return undefined;
  return newDelivery(instance, { ...event, [RENEWAL]: stillOpen.action, [PREFACE]: news }, text, ['still open']);
}

async function currentVariables(sql: Sql, problem: EventRef): Promise<EventVariables> {
  const { eventid, triggerid } = problem;
  const events = [...(await readEvents(sql, [eventid])).values()];
  const sendto = (await storedVariables(sql, problem))?.sendto ?? '';
  return { eventid, triggerid, sendto, ...(await readVariables(sql, events)).get(eventid) };
}

/** Zabbix may no longer have the host. */
async function lastKnownVariables(sql: Sql, problem: EventRef): Promise<EventVariables> {
  const stored = Object.entries((await storedVariables(sql, problem)) ?? (await currentVariables(sql, problem)));
  return Object.fromEntries(
    stored.filter(([name]) => !name.startsWith('update.') && ![RENEWAL, PREFACE, NEEDLESS].includes(name)),
  );
}

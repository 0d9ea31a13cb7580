// What has happened to some problems and their incidents, in order.
import { beganAt, endOf, type End } from '../../core/answers/when.js';
import { isFinished, type DeliveryKind } from '../../core/delivery.js';
import type { DeliveryFacts, KnownIncident, ProblemFacts } from '../../core/facts.js';
import { isActive } from '../../core/incident.js';
import type { Sql } from '../../database/database.js';
import { CHANGED_BY, changesOf, echoTest, type Change } from '../../store/changes.js';
import type { PastDelivery } from '../../store/history.js';
import { indexBy } from '../../util/collections.js';
import { readEvents, type ZabbixEvent } from '../../zabbix/events.js';
import { BITS, deedsOf, updatesOf } from '../../zabbix/updates.js';

/** Of each source, a timeline has the newest so many. */
export const MOST_STEPS = 1000;

export interface Step {
  /** In milliseconds. */
  readonly at: number;
  readonly who: string;
  readonly eventid?: string;
  readonly externalid?: string;
  readonly what: string;
  /** The decision's reason, or the error. */
  readonly reason?: string;
}

const [ZABBIX, BRIDGE] = ['Zabbix', 'bridge'];

const OCCASIONS: Record<DeliveryKind, string> = {
  problem: 'the problem',
  recovery: 'the recovery',
  update: 'an update',
  cancelled: 'a cancelled escalation',
  manual: "an operator's request",
  audit: 'the look for a duplicate',
  resolve: 'autoResolve',
};

const DEEDS: Record<DeliveryFacts['action'], string> = {
  create: 'Created',
  reopen: 'Reopened',
  note: 'Wrote a work note on',
  attach: 'Attached the problem to',
  join: 'Attached the problem to',
  resolve: 'Resolved',
  suppress: 'Sent nothing',
  nothing: 'Did nothing',
  '': 'Did nothing',
};

const ENDINGS: Record<End['how'], string> = {
  recovered: 'The problem recovered',
  correlated: 'A correlation rule closed the problem',
  stopped: 'Its monitoring stopped',
  forgotten: 'Its event was purged',
};

const AUTHORS: Record<string, string> = { bridge: BRIDGE, person: 'Remedy agent' };

export async function timelineOf(
  sql: Sql,
  problems: readonly ProblemFacts[],
  deliveries: readonly PastDelivery[],
  incidents: readonly KnownIncident[],
): Promise<Step[]> {
  const eventids = problems.map(({ eventid }) => eventid);
  const events = await readEvents(sql, [...eventids, ...problems.flatMap(({ zabbix }) => zabbix?.recoveryid ?? [])]);
  const changes = await changesOf(sql, eventids, MOST_STEPS);
  const steps = [
    ...problems.flatMap((problem) => [...inZabbix(problem, events), ...bareTickets(problem, deliveries)]),
    ...(await byOperators(sql, eventids)),
    ...deliveries.flatMap(ofDelivery),
    ...inRemedy(changes),
    ...incidents.flatMap((incident) => untoldChange(incident, changes)),
  ];
  return steps.sort((a, b) => a.at - b.at);
}

function inZabbix(problem: ProblemFacts, events: ReadonlyMap<string, ZabbixEvent>): Step[] {
  const { eventid, zabbix, findings } = problem;
  const event = zabbix && events.get(eventid);
  const end = endOf(problem);
  const times = [
    { at: timeOf(beganAt(problem), event), what: `The problem began${event ? `: ${event.name}` : ''}` },
    { at: findings.resumed, what: 'Its monitoring resumed' },
    {
      at: timeOf(end?.at, events.get(zabbix?.recoveryid ?? '')),
      what: end ? ENDINGS[end.how] : '',
      reason: zabbix?.correlation?.rule,
    },
  ];
  return times.flatMap(({ at, ...step }) => (at === undefined ? [] : { ...step, at, who: ZABBIX, eventid }));
}

/** The event's own time stands in where nothing shows when Zabbix learned of it, and orders events within a second. */
function timeOf(learnedAt: number | undefined, event: ZabbixEvent | undefined): number | undefined {
  const isAlike =
    event && (learnedAt === undefined || Math.floor(learnedAt / 1000) === Math.floor(event.clockMs / 1000));
  return isAlike ? event.clockMs : learnedAt;
}

/** Tickets outlast their deliveries. */
function bareTickets({ eventid, tickets }: ProblemFacts, deliveries: readonly PastDelivery[]): Step[] {
  return tickets
    .filter(({ number }) => !deliveries.some((each) => each.eventid === eventid && each.externalid === number))
    .map(({ number, linkedAt, created }) => {
      return {
        at: linkedAt,
        who: BRIDGE,
        eventid,
        externalid: number,
        what: `${DEEDS[created ? 'create' : 'attach']} ${number}`,
      };
    });
}

async function byOperators(sql: Sql, eventids: readonly string[]): Promise<Step[]> {
  const updates = (await updatesOf(sql, eventids, MOST_STEPS)).map((update) => ({
    ...update,
    kind: 'update' as const,
  }));
  const isEcho = await echoTest(sql, updates);
  return updates.flatMap((update): Step | [] => {
    const step = { at: update.clock * 1000, eventid: update.eventid };
    if (!isEcho(update)) return { ...step, who: update.operator, what: deedsOf(update) || 'Wrote a message' };
    return update.action & BITS.close
      ? { ...step, who: BRIDGE, what: 'Closed the problem', reason: 'updateZabbix.close' }
      : [];
  });
}

function ofDelivery(delivery: PastDelivery): Step[] {
  const { eventid, kind, state, createdAt, dueAt, variables } = delivery;
  const occasion = delivery.redelivery ? 'stillOpen' : OCCASIONS[kind];
  const externalid = delivery.externalid || variables.incident;
  const result = { who: BRIDGE, eventid, externalid, reason: delivery.reason || undefined };
  const step = { ...result, at: isFinished(state) ? dueAt : createdAt, what: resultOf(delivery, occasion) };
  if (kind !== 'manual') return [step];
  return [
    {
      at: createdAt,
      who: variables['update.user'] ?? `operator (${variables.sendto})`,
      eventid,
      what: 'Asked for a ticket',
    },
    step,
  ];
}

function resultOf({ state, action, externalid, attempts, deliveryid }: PastDelivery, occasion: string): string {
  if (state === 'done') return `${`${DEEDS[action]} ${externalid}`.trim()} for ${occasion}`;
  if (state === 'failed') return `Failed to deliver ${occasion} (delivery ${deliveryid})`;
  if (state === 'dropped') return `Gave up the delivery of ${occasion}`;
  if (state === 'held') return `Holds the delivery of ${occasion}`;
  if (externalid !== '' && attempts === 0) return `Keeps ${occasion} for the next work note on ${externalid}`;
  return `Has ${occasion} in the queue (delivery ${deliveryid}${attempts > 0 ? `, ${attempts} failed attempts` : ''})`;
}

/** Each problem on an incident has the same change. The bridge's own show as its deliveries. */
function inRemedy(changes: readonly Change[]): Step[] {
  const news = changes.filter(
    ({ variables }) => variables.RL_STATUS === 'MODIFIED' && variables[CHANGED_BY] !== 'bridge',
  );
  const distinct = indexBy(news, ({ createdAt, variables }) => JSON.stringify([createdAt, variables]));
  return [...distinct.values()].map(({ createdAt, variables }) => {
    const { Incident_Number: externalid, changed = '' } = variables;
    const values = changed.split(', ').map((name) => `${name} to ${variables[name] ?? 'none'}`);
    const who = variables['Last Modified By'] ?? AUTHORS[variables[CHANGED_BY] ?? ''] ?? 'Remedy';
    return { at: createdAt, who, externalid, what: `Changed ${externalid}: ${values.join(', ')}` };
  });
}

/** Its last ending or reopening, where no problem here was told of that or the change has been pruned. */
function untoldChange({ number, status, change }: KnownIncident, changes: readonly Change[]): Step[] {
  const isShown = ({ createdAt, variables }: Change): boolean =>
    variables.Incident_Number === number && createdAt >= (change?.before ?? 0);
  if (!change || change.by === 'bridge' || change.before === 0 || changes.some(isShown)) return [];
  const what = isActive(status) ? `Reopened ${number}` : `Changed ${number}: Status to ${status}`;
  return [{ at: change.before, who: AUTHORS[change.by] ?? 'Remedy', externalid: number, what }];
}

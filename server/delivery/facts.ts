// The one loader of facts. It takes the same few queries for one problem as for a thousand, and calls nobody.
import { incidentOf, lastIncidentOfTrigger } from '../core/answers/incidentOf.js';
import type { Activity } from '../core/answers/quiet.js';
import { laneOf, type Delivery } from '../core/delivery.js';
import { eventKey, type EventRef, type Facts, type KnownIncident, type ProblemFacts } from '../core/facts.js';
import { echoTest } from '../store/changes.js';
import { findingsOf } from '../store/findings.js';
import { knownIncidents } from '../store/incidents.js';
import { keysOn, predecessorsOf } from '../store/keys.js';
import { busyLanes } from '../store/lanes.js';
import { deliveriesOf } from '../store/progress.js';
import { unlinkedProblems } from '../store/resolutions.js';
import { suppressionsOf } from '../store/suppressions.js';
import { lastOfTriggers, ticketsOf, ticketsOn } from '../store/tickets.js';
import { groupBy, pluck } from '../util/collections.js';
import { problemsInZabbix } from '../zabbix/problems.js';
import type { Uses } from './parts.js';

type Parts = Uses<'database' | 'settings'>;

export async function loadFacts({ database, settings }: Parts, events: readonly EventRef[]): Promise<Facts> {
  const [tickets, lastOf, suppression, findings, deliveries, inZabbix] = await Promise.all([
    ticketsOf(database, events),
    lastOfTriggers(database, events),
    suppressionsOf(database, events),
    findingsOf(database, events).then((rows) => groupBy(rows, eventKey)),
    deliveriesOf(database, events).then((rows) => groupBy(rows, eventKey)),
    problemsInZabbix(database, events, settings.mediatypeids),
  ]);
  const withoutTickets = events.flatMap((event) => {
    const key = inZabbix(event)?.triggerKey;
    return key === undefined || lastOf.has(event.triggerid) ? [] : { triggerid: event.triggerid, key };
  });
  const predecessors = await predecessorsOf(database, withoutTickets);

  const problem = ({ eventid, triggerid }: EventRef): ProblemFacts => {
    const event = { eventid, triggerid };
    const zabbix = inZabbix(event);
    return {
      ...event,
      tickets: tickets(event),
      lastOfTrigger: lastOf.get(triggerid),
      lastOfPredecessor: lastOf.has(triggerid) ? undefined : predecessors.get(zabbix?.triggerKey ?? ''),
      suppressedBy: suppression(event),
      deliveries: deliveries.get(eventKey(event)) ?? [],
      findings: Object.fromEntries((findings.get(eventKey(event)) ?? []).map(({ finding, since }) => [finding, since])),
      zabbix,
    };
  };
  const numbers = events.map(problem).flatMap((each) => [incidentOf(each), lastIncidentOfTrigger(each)]);
  const linked = numbers.filter((number) => number !== undefined);
  return { problem, incidents: await knownIncidents(database, linked) };
}

export interface DeliveryContext extends Facts {
  /** Whether it is only Zabbix's echo of an update that the bridge has made. */
  isEcho(delivery: Delivery): boolean;
}

export async function loadContext(parts: Parts, deliveries: readonly Delivery[]): Promise<DeliveryContext> {
  const [facts, isEcho] = await Promise.all([loadFacts(parts, deliveries), echoTest(parts.database, deliveries)]);
  return { ...facts, isEcho };
}

export async function loadActivities(parts: Parts, incidents: readonly KnownIncident[]): Promise<Activity[]> {
  if (incidents.length === 0) return [];
  const { database } = parts;
  const numbers = pluck(incidents, 'number');
  const [tickets, keys] = await Promise.all([ticketsOn(database, numbers), keysOn(database, numbers)]);
  const ticketsBy = groupBy(tickets, ({ externalid }) => externalid);
  const keysBy = groupBy(keys, ({ externalid }) => externalid);
  const lanesAround = (number: string): string[] => [
    laneOf('incident', number),
    ...(keysBy.get(number) ?? []).map(({ hash }) => hash),
    ...(ticketsBy.get(number) ?? []).map(({ triggerid }) => laneOf('trigger', triggerid)),
  ];
  const [facts, unlinked, busy] = await Promise.all([
    loadFacts(parts, tickets),
    unlinkedProblems(database, tickets),
    busyLanes(database, numbers.flatMap(lanesAround)),
  ]);
  return incidents.map((incident) => ({
    incident,
    problems: (ticketsBy.get(incident.number) ?? []).map((ticket) => facts.problem(ticket)),
    unlinked,
    hasWaiting: lanesAround(incident.number).some((lane) => busy.has(lane)),
  }));
}

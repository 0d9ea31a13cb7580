// The problems that the reconciler has to look at. These queries only select: the answers in `core` judge.
import type { DeliveryKind } from '../core/delivery.js';
import { WARNING, type EventVariables } from '../core/event.js';
import type { EventRef } from '../core/facts.js';
import type { Sql } from '../database/database.js';
import { columnIn, idsOf } from '../database/values.js';
import { CLOSES } from './changes.js';
import { hasFinding, isFinding } from './findings.js';
import { unpackPayload } from './payload.js';
import { NOT_REUSED } from './tickets.js';

/** Makes a condition: the trigger with this ID is monitored. */
type IsMonitored = (triggerid: string) => string;

const ACTIVE = "i.live = 1 AND i.status <> 'Resolved'";
const OPEN = 'p.source = 0 AND p.object = 0 AND p.r_eventid IS NULL';
const ITS_TICKET = 't.eventid = p.eventid AND t.triggerid = p.objectid';
const LIVE_TICKETS =
  'remedy_incident i FORCE INDEX (remedy_incident_1) STRAIGHT_JOIN ticket t ON t.externalid = i.externalid';

function hasDelivery(kind: DeliveryKind): string {
  return `EXISTS (SELECT 1 FROM remedy_delivery d WHERE d.eventid = t.eventid AND d.kind = '${kind}')`;
}

/** The open problems that have an incident that has ended, or a delivery that has failed. Oldest first. */
export function possiblyUnattended(sql: Sql): Promise<EventRef[]> {
  const query = `(SELECT STRAIGHT_JOIN t.eventid, t.triggerid FROM problem p JOIN ticket t ON ${ITS_TICKET}
     JOIN remedy_incident i ON i.externalid = t.externalid WHERE ${OPEN} AND NOT (${ACTIVE}))
    UNION (SELECT STRAIGHT_JOIN d.eventid, d.triggerid FROM remedy_delivery d FORCE INDEX (remedy_delivery_2)
     JOIN problem p ON p.eventid = d.eventid AND p.objectid = d.triggerid WHERE d.state = 'failed' AND ${OPEN})
    ORDER BY eventid`;
  return sql.rows(query);
}

/** The open problems of Warning or higher that the bridge has never heard of, but for those that it was not meant to. */
export function unheardOfProblems(sql: Sql, isMonitored: IsMonitored): Promise<EventRef[]> {
  const query = `SELECT p.eventid, p.objectid AS triggerid FROM problem p WHERE ${OPEN} AND p.severity >= ${WARNING}
      AND NOT EXISTS (SELECT 1 FROM ticket t WHERE ${ITS_TICKET}) AND NOT ${hasFinding('notMeant', 'p.eventid', 'p.objectid')}
      AND NOT EXISTS (SELECT 1 FROM remedy_delivery d WHERE d.eventid = p.eventid AND d.kind IN ('problem', 'manual'))
      AND ${isMonitored('p.objectid')} ORDER BY p.eventid`;
  return sql.rows(query);
}

/** Those of these problems that may be about to be closed: somebody has asked for that, or a change is yet to be told. */
export async function aboutToClose(sql: Sql, problems: readonly EventRef[]): Promise<Set<string>> {
  const query = `SELECT p.eventid FROM problem p WHERE p.eventid IN (?)
    AND (EXISTS (SELECT 1 FROM remedy_change c WHERE c.eventid = p.eventid AND c.told = 0)
      OR EXISTS (SELECT 1 FROM acknowledges a WHERE a.eventid = p.eventid AND (a.action & ${CLOSES}) <> 0))`;
  return new Set(await columnIn(sql, query, idsOf(problems, 'eventid')));
}

export function heldDeliveries(sql: Sql): Promise<(EventRef & { deliveryid: string })[]> {
  const query = "SELECT deliveryid, eventid, triggerid FROM remedy_delivery WHERE state = 'held' ORDER BY deliveryid";
  return sql.rows(query);
}

/** Problems on active incidents that will get no recovery, and whose incidents have not been told. */
export function newlyStopped(sql: Sql, isMonitored: IsMonitored, limit: number): Promise<EventRef[]> {
  // The housekeeper drops a deleted trigger's events. Then only our queue shows whether one had recovered. Once that is
  // pruned too, an incident of which Zabbix knows nothing more is told for its last problem.
  const isLastOfOrphan = `NOT EXISTS (SELECT 1 FROM ticket o LEFT JOIN triggers g ON g.triggerid = o.triggerid
    WHERE o.externalid = t.externalid AND (o.ticketid > t.ticketid OR g.triggerid IS NOT NULL))`;
  const unrecovered = `CASE WHEN e.eventid IS NULL
    THEN NOT ${hasDelivery('recovery')} AND (${hasDelivery('problem')} OR ${isLastOfOrphan})
    ELSE e.value = 1 AND NOT EXISTS (SELECT 1 FROM event_recovery r WHERE r.eventid = t.eventid) END`;
  const query = `SELECT DISTINCT t.eventid, t.triggerid FROM ${LIVE_TICKETS} LEFT JOIN events e ON e.eventid = t.eventid
    WHERE ${ACTIVE} AND i.status <> '' AND NOT ${hasFinding('stopped')} AND NOT ${isMonitored('t.triggerid')}
      AND ${NOT_REUSED} AND ${unrecovered} LIMIT ?`;
  return sql.rows(query, [limit]);
}

/** Problems that had stopped, and are monitored again. */
export function resumed(sql: Sql, isMonitored: IsMonitored, limit: number): Promise<EventRef[]> {
  const query = `SELECT f.eventid, f.triggerid FROM remedy_finding f
    WHERE ${isFinding('stopped')} AND ${isMonitored('f.triggerid')} LIMIT ?`;
  return sql.rows(query, [limit]);
}

/** Problems on live incidents that have recovered, where nothing shows when. */
export function recoveredInSilence(sql: Sql, limit: number): Promise<EventRef[]> {
  const query = `SELECT DISTINCT t.eventid, t.triggerid FROM ${LIVE_TICKETS} STRAIGHT_JOIN event_recovery r ON r.eventid = t.eventid
    WHERE i.live = 1 AND NOT EXISTS (SELECT 1 FROM alerts a WHERE a.eventid = r.r_eventid)
      AND NOT ${hasFinding('ended')} LIMIT ?`;
  return sql.rows(query, [limit]);
}

/** Problems that have recovered, and for which Zabbix's action may send no recovery. */
export function owedRecoveries(sql: Sql, limit: number): Promise<EventRef[]> {
  const query = `SELECT STRAIGHT_JOIN f.eventid, f.triggerid FROM remedy_finding f
    JOIN event_recovery r ON r.eventid = f.eventid WHERE ${isFinding('recoveryOwed')} ORDER BY r.r_eventid LIMIT ?`;
  return sql.rows(query, [limit]);
}

export type Symptom = EventRef & Record<'causeid' | 'causeTrigger', string>;

/** Open symptoms with a ticket whose cause has one too. Their finding holds the cause in place of the trigger. */
export function newSymptoms(sql: Sql, limit: number): Promise<Symptom[]> {
  const query = `SELECT DISTINCT t.eventid, t.triggerid, c.eventid AS causeid, c.triggerid AS "causeTrigger" FROM problem p
    STRAIGHT_JOIN ticket t ON ${ITS_TICKET} STRAIGHT_JOIN ticket c ON c.eventid = p.cause_eventid
    WHERE p.cause_eventid IS NOT NULL AND ${OPEN} AND NOT ${hasFinding('symptom', 'p.eventid', 'p.cause_eventid')} LIMIT ?`;
  return sql.rows(query, [limit]);
}

/** The event's variables as its first delivery stored them, unless that has been pruned. */
export async function storedVariables(sql: Sql, { eventid, triggerid }: EventRef): Promise<EventVariables | undefined> {
  const query = `SELECT payload FROM remedy_delivery FORCE INDEX (remedy_delivery_3)
    WHERE eventid = ? AND triggerid = ? AND kind NOT IN ('audit', 'resolve') ORDER BY deliveryid LIMIT 1`;
  const [row] = await sql.rows<{ payload: string }>(query, [BigInt(eventid), BigInt(triggerid)]);
  return row && unpackPayload(row.payload).variables;
}

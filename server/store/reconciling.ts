// Where Zabbix's problems and Remedy's incidents disagree, from the database alone.
import { WARNING, type EventVariables } from '../core/event.js';
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { CLOSES } from './changes.js';
import { findingOf } from './findings.js';
import { NOT_REUSED, type EventRef } from './tickets.js';

/** Makes a condition: the trigger with this ID is monitored. */
type IsMonitored = (triggerid: string) => string;

export const CAUSES = ['incident_ended', 'delivery_failed'] as const;

/** An open problem that nobody is expected to work on. */
export interface Unattended extends EventRef {
  readonly cause: (typeof CAUSES)[number];
  /** Its last incident and that one's status; empty where it has had none. */
  readonly externalid: string;
  readonly status: string;
  /** Since when, in milliseconds. */
  readonly since: number;
  /** Of the failed delivery. */
  readonly deliveryid?: string;
  readonly reason?: string;
}

const ACTIVE = "i.live = 1 AND i.status <> 'Resolved'";
const OPEN = 'p.source = 0 AND p.object = 0 AND p.r_eventid IS NULL';
const ITS_TICKET = 't.eventid = p.eventid AND t.triggerid = p.objectid';
/** A ticket's incident that we do not track yet is about to be adopted. */
const NO_ACTIVE_INCIDENT = `NOT EXISTS (SELECT 1 FROM ticket t LEFT JOIN remedy_incident i ON i.externalid = t.externalid
  WHERE ${ITS_TICKET} AND COALESCE(${ACTIVE}, TRUE))`;

/** Oldest problem first. One whose delivery is still on its way is not among them. */
export async function unattendedProblems(sql: Sql, isMonitored: IsMonitored): Promise<Unattended[]> {
  const unattended = `${OPEN} AND ${NO_ACTIVE_INCIDENT} AND ${isMonitored('p.objectid')} AND NOT EXISTS (
    SELECT 1 FROM remedy_delivery w WHERE w.eventid = p.eventid AND w.kind IN ('problem', 'manual')
      AND w.state IN ('waiting', 'ready', 'running'))`;
  const ended = await sql.rows<EventRef & { externalid: string; status: string; clock: number; phase: string }>(
    `SELECT STRAIGHT_JOIN t.eventid, t.triggerid, t.externalid, i.status, t.clock, COALESCE(i.resolved, i.checked) AS phase
     FROM problem p JOIN ticket t ON ${ITS_TICKET} JOIN remedy_incident i ON i.externalid = t.externalid
     WHERE NOT (${ACTIVE}) AND (p.severity >= ${WARNING} OR t.new = 1) AND ${unattended} ORDER BY t.clock, t.ticketid`,
  );
  const failed = await sql.rows<EventRef & { deliveryid: string; reason: string; due: string }>(
    `SELECT STRAIGHT_JOIN d.eventid, d.triggerid, d.deliveryid, d.reason, d.due
     FROM remedy_delivery d FORCE INDEX (remedy_delivery_2) JOIN problem p ON p.eventid = d.eventid AND p.objectid = d.triggerid
     WHERE d.state = 'failed' AND d.kind IN ('problem', 'manual', 'update') AND ${unattended} ORDER BY d.deliveryid`,
  );

  const found = new Map<string, Unattended>();
  for (const { clock, phase, ...ticket } of ended) {
    found.set(ticket.eventid, { ...ticket, cause: 'incident_ended', since: Math.max(Number(phase), clock * 1000) });
  }
  for (const { due, ...delivery } of failed) {
    const before = found.get(delivery.eventid) ?? { externalid: '', status: '', since: Number(due) };
    found.set(delivery.eventid, { ...before, ...delivery, cause: 'delivery_failed' });
  }
  return [...found.values()].sort((a, b) => Number(BigInt(a.eventid) - BigInt(b.eventid)));
}

/** Those of these problems that `stillOpen` must leave: it has acted, or they are in maintenance, or about to be closed. */
export async function notToRenew(sql: Sql, problems: readonly EventRef[]): Promise<Set<string>> {
  const rows = await rowsIn<{ eventid: string }>(
    sql,
    `SELECT t.eventid FROM ticket t LEFT JOIN ${findingOf('renewed')} WHERE t.eventid IN (?) AND (f.eventid IS NOT NULL
       OR EXISTS (SELECT 1 FROM event_suppress s WHERE s.eventid = t.eventid)
       OR EXISTS (SELECT 1 FROM remedy_change c WHERE c.eventid = t.eventid AND c.told = 0)
       OR EXISTS (SELECT 1 FROM acknowledges a WHERE a.eventid = t.eventid AND (a.action & ${CLOSES}) <> 0))`,
    ids(problems.map(({ eventid }) => eventid)),
  );
  return new Set(rows.map(({ eventid }) => eventid));
}

/** Problems on active incidents that will get no recovery, and whose incidents have not been told. */
export function newlyStopped(sql: Sql, isMonitored: IsMonitored, limit: number): Promise<EventRef[]> {
  const hasDelivery = (kind: string): string =>
    `EXISTS (SELECT 1 FROM remedy_delivery d WHERE d.eventid = t.eventid AND d.kind = '${kind}')`;
  // The housekeeper drops a deleted trigger's events. Then only our queue shows whether one had recovered. Once that is
  // pruned too, an incident of which Zabbix knows nothing more is told for its last problem.
  const isLastOfOrphan = `NOT EXISTS (SELECT 1 FROM ticket o LEFT JOIN triggers g ON g.triggerid = o.triggerid
    WHERE o.externalid = t.externalid AND (o.ticketid > t.ticketid OR g.triggerid IS NOT NULL))`;
  const unrecovered = `CASE WHEN e.eventid IS NULL
    THEN NOT ${hasDelivery('recovery')} AND (${hasDelivery('problem')} OR ${isLastOfOrphan})
    ELSE e.value = 1 AND NOT EXISTS (SELECT 1 FROM event_recovery r WHERE r.eventid = t.eventid) END`;
  return sql.rows(
    `SELECT DISTINCT t.eventid, t.triggerid FROM remedy_incident i FORCE INDEX (remedy_incident_1)
     STRAIGHT_JOIN ticket t ON t.externalid = i.externalid
     LEFT JOIN events e ON e.eventid = t.eventid LEFT JOIN ${findingOf('stopped')}
     WHERE ${ACTIVE} AND i.status <> '' AND f.eventid IS NULL AND NOT ${isMonitored('t.triggerid')}
       AND ${NOT_REUSED} AND ${unrecovered} LIMIT ?`,
    [limit],
  );
}

/** Problems that had stopped, and are monitored again. */
export function resumed(sql: Sql, isMonitored: IsMonitored, limit: number): Promise<EventRef[]> {
  const query = `SELECT f.eventid, f.triggerid FROM remedy_finding f
    WHERE f.finding = 'stopped' AND ${isMonitored('f.triggerid')} LIMIT ?`;
  return sql.rows(query, [limit]);
}

/** Problems that came to their incidents by a rise in severity, and recovered before this time. */
export function risenAndRecovered(sql: Sql, time: number, limit: number): Promise<EventRef[]> {
  return sql.rows(
    `SELECT STRAIGHT_JOIN f.eventid, f.triggerid FROM remedy_finding f JOIN event_recovery er ON er.eventid = f.eventid
     JOIN events r ON r.eventid = er.r_eventid WHERE f.finding = 'risen' AND r.clock < ? LIMIT ?`,
    [Math.floor(time / 1000), limit],
  );
}

/** The event's variables as its first delivery stored them, unless that has been pruned. */
export async function storedVariables(sql: Sql, { eventid, triggerid }: EventRef): Promise<EventVariables | undefined> {
  const [row] = await sql.rows<{ payload: string }>(
    `SELECT payload FROM remedy_delivery FORCE INDEX (remedy_delivery_3)
     WHERE eventid = ? AND triggerid = ? AND kind NOT IN ('audit', 'resolve') ORDER BY deliveryid LIMIT 1`,
    [BigInt(eventid), BigInt(triggerid)],
  );
  return row && (JSON.parse(row.payload) as { variables: EventVariables }).variables;
}

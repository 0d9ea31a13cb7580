import { PRIORITY, type Delivery, type Progress } from '../core/delivery.js';
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';
import type { EventRef } from './tickets.js';

export async function progressOf(sql: Sql, deliveryids: readonly string[]): Promise<Map<string, Progress>> {
  const query =
    'SELECT deliveryid, state, action, externalid, reason, due FROM remedy_delivery WHERE deliveryid IN (?)';
  const rows = await rowsIn<Progress & { due: string }>(sql, query, ids(deliveryids));
  return new Map(rows.map(({ due, ...row }) => [row.deliveryid, { ...row, deferred: isDeferred(sql, due) }]));
}

/** Bridges do not agree on the time to the millisecond. */
function isDeferred(sql: Sql, due: string): boolean {
  return Number(due) > sql.now() + 250;
}

/** Whether more than `count` deliveries wait for a slot. Those in trouble, and those behind them, are no storm. */
export async function backlogExceeds(sql: Sql, count: number): Promise<boolean> {
  const rows = await sql.rows(
    `SELECT 1 FROM remedy_delivery FORCE INDEX (remedy_delivery_2)
     WHERE state IN ('ready', 'running') AND priority IN (?) AND due <= ? AND kind <> 'audit' LIMIT 1 OFFSET ?`,
    [[PRIORITY.normal, PRIORITY.operator], sql.now(), count],
  );
  return rows.length > 0;
}

/** Whether this delivery stands behind more than `count` others in a lane, or behind one that is in trouble or not due. */
export async function isHeldUp(sql: Sql, deliveryid: string, count: number): Promise<boolean> {
  const ahead = await sql.rows<{ deliveryid: string; priority: number; due: string }>(
    `SELECT STRAIGHT_JOIN d.deliveryid, d.priority, d.due FROM remedy_lane own
     JOIN remedy_lane l ON l.lane = own.lane AND l.deliveryid < own.deliveryid
     JOIN remedy_delivery d ON d.deliveryid = l.deliveryid WHERE own.deliveryid = ? LIMIT ?`,
    [BigInt(deliveryid), 4 * (count + 1)],
  );
  const many = indexBy(ahead, (other) => other.deliveryid).size > count;
  return many || ahead.some(({ priority, due }) => priority === PRIORITY.troubled || isDeferred(sql, due));
}

/** Whether an operator waits for any delivery in these lanes. */
export async function operatorWaitsIn(sql: Sql, lanes: readonly string[]): Promise<boolean> {
  const query = `SELECT 1 FROM remedy_lane l STRAIGHT_JOIN remedy_delivery d ON d.deliveryid = l.deliveryid
    WHERE l.lane IN (?) AND d.priority = ${PRIORITY.operator} LIMIT 1`;
  return (await rowsIn(sql, query, lanes)).length > 0;
}

/** The incidents that other deliveries have already told of these deliveries' updates in Zabbix, by the update's ID. */
export async function incidentsToldOf(
  sql: Sql,
  deliveries: readonly Delivery[],
): Promise<Map<string | undefined, string>> {
  const updates = indexBy(
    deliveries.filter(({ acknowledgeid }) => acknowledgeid !== undefined),
    ({ acknowledgeid }) => acknowledgeid,
  );
  const rows = await rowsIn<{ acknowledgeid: string; triggerid: string; externalid: string }>(
    sql,
    `SELECT acknowledgeid, triggerid, externalid FROM remedy_delivery FORCE INDEX (remedy_delivery_3)
     WHERE eventid IN (?) AND acknowledgeid IS NOT NULL AND state = 'done' AND externalid <> ''`,
    ids([...updates.values()].map(({ eventid }) => eventid)),
  );
  const ofThese = rows.filter(({ acknowledgeid, triggerid }) => updates.get(acknowledgeid)?.triggerid === triggerid);
  return new Map(ofThese.map(({ acknowledgeid, externalid }) => [acknowledgeid, externalid]));
}

/** Reads the deliveries that are to give these events a ticket and have not, and returns a way to look up each one's newest. */
export async function unfinishedFor(
  sql: Sql,
  events: readonly EventRef[],
): Promise<(event: EventRef) => Pick<Progress, 'state' | 'reason'> | undefined> {
  // An update stands for its problem only where it has failed at a rise in severity.
  const rows = await rowsIn<EventRef & Pick<Progress, 'state' | 'reason'>>(
    sql,
    `SELECT eventid, triggerid, state, reason FROM remedy_delivery d FORCE INDEX (remedy_delivery_3)
     WHERE eventid IN (?) AND (kind IN ('problem', 'manual') AND state IN ('waiting', 'ready', 'running')
       OR kind IN ('problem', 'manual', 'update') AND state = 'failed' AND NOT EXISTS (SELECT 1 FROM remedy_delivery l
         WHERE l.eventid = d.eventid AND l.deliveryid > d.deliveryid AND l.state = 'done' AND l.externalid <> ''))
     ORDER BY state <> 'failed', deliveryid`,
    ids(events.map(({ eventid }) => eventid)),
  );
  const keyOf = ({ eventid, triggerid }: EventRef): string => `${eventid} ${triggerid}`;
  const newest = indexBy(rows, keyOf);
  return (event) => newest.get(keyOf(event));
}

/** The newest incident that a delivery created, among the recent ones. */
export async function lastCreated(
  sql: Sql,
): Promise<{ marker: string; externalid: string; created: string } | undefined> {
  const [row] = await sql.rows<{ marker: string; externalid: string; created: string }>(
    `SELECT d.marker, d.externalid, i.created FROM remedy_delivery d JOIN remedy_incident i ON i.externalid = d.externalid
     WHERE d.action = 'create' ORDER BY d.deliveryid DESC LIMIT 1`,
  );
  return row;
}

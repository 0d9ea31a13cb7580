import { PRIORITY, type Progress } from '../core/delivery.js';
import type { DeliveryFacts, EventRef } from '../core/facts.js';
import type { Sql } from '../database/database.js';
import { columnIn, ids, idsOf, rowsIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';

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
  const query = `SELECT 1 FROM remedy_delivery FORCE INDEX (remedy_delivery_2)
    WHERE state IN ('ready', 'running') AND priority IN (?) AND due <= ? AND kind <> 'audit' LIMIT 1 OFFSET ?`;
  const rows = await sql.rows(query, [[PRIORITY.normal, PRIORITY.operator], sql.now(), count]);
  return rows.length > 0;
}

/** Whether this delivery stands behind more than `count` others in a lane, or behind one that is in trouble or not due. */
export async function isHeldUp(sql: Sql, deliveryid: string, count: number): Promise<boolean> {
  const query = `SELECT STRAIGHT_JOIN d.deliveryid, d.priority, d.due FROM remedy_lane own
    JOIN remedy_lane l ON l.lane = own.lane AND l.deliveryid < own.deliveryid
    JOIN remedy_delivery d ON d.deliveryid = l.deliveryid WHERE own.deliveryid = ? LIMIT ?`;
  const ahead = await sql.rows<{ deliveryid: string; priority: number; due: string }>(query, [
    BigInt(deliveryid),
    4 * (count + 1),
  ]);
  const many = indexBy(ahead, (other) => other.deliveryid).size > count;
  return many || ahead.some(({ priority, due }) => priority === PRIORITY.troubled || isDeferred(sql, due));
}

/** Those of these lanes in which an operator waits for a delivery. */
export function lanesWithOperator(sql: Sql, lanes: readonly string[]): Promise<string[]> {
  const query = `SELECT DISTINCT l.lane FROM remedy_delivery d FORCE INDEX (remedy_delivery_2) STRAIGHT_JOIN remedy_lane l
    ON l.deliveryid = d.deliveryid WHERE d.state IN ('waiting', 'ready') AND d.priority = ${PRIORITY.operator} AND l.lane IN (?)`;
  return columnIn(sql, query, lanes);
}

/** The deliveries of these events, oldest first. An escalation can repeat for ever, so its work notes are left out. */
export async function deliveriesOf(sql: Sql, events: readonly EventRef[]): Promise<(EventRef & DeliveryFacts)[]> {
  const query = `SELECT eventid, triggerid, deliveryid, kind, state, action, externalid, reason, acknowledgeid, created, due
    FROM remedy_delivery FORCE INDEX (remedy_delivery_3) WHERE eventid IN (?)
      AND NOT (kind = 'problem' AND state = 'done' AND action IN ('note', 'nothing')) ORDER BY deliveryid`;
  const rows = await rowsIn<EventRef & DeliveryFacts & Record<'created' | 'due', string>>(
    sql,
    query,
    idsOf(events, 'eventid'),
  );
  return rows.map(({ created, due, acknowledgeid, ...row }) => {
    return { ...row, acknowledgeid: acknowledgeid ?? undefined, createdAt: Number(created), dueAt: Number(due) };
  });
}

/** The newest incident that a delivery created, among the recent ones. */
export async function lastCreated(
  sql: Sql,
): Promise<{ marker: string; externalid: string; created: string } | undefined> {
  const query = `SELECT d.marker, d.externalid, i.created FROM remedy_delivery d JOIN remedy_incident i ON i.externalid = d.externalid
    WHERE d.action = 'create' ORDER BY d.deliveryid DESC LIMIT 1`;
  const [row] = await sql.rows<{ marker: string; externalid: string; created: string }>(query);
  return row;
}

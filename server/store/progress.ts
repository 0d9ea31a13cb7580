import type { Delivery, Progress } from '../core/delivery.js';
import { indexBy } from '../util/collections.js';
import type { Sql } from './database.js';
import { ids, rowsIn } from './values.js';

export async function progressOf(sql: Sql, deliveryids: readonly string[]): Promise<Map<string, Progress>> {
  const query = 'SELECT deliveryid, state, action, externalid, reason FROM remedy_delivery WHERE deliveryid IN (?)';
  return indexBy(await rowsIn<Progress>(sql, query, ids(deliveryids)), ({ deliveryid }) => deliveryid);
}

/** Whether more than `count` deliveries are unfinished, without counting them all. */
export async function backlogExceeds(sql: Sql, count: number): Promise<boolean> {
  const rows = await sql.rows(
    `SELECT 1 FROM remedy_delivery FORCE INDEX (remedy_delivery_2)
     WHERE state IN ('waiting', 'ready', 'running') LIMIT 1 OFFSET ?`,
    [count],
  );
  return rows.length > 0;
}

/** The incident that another delivery has already told of this delivery's update in Zabbix. */
export async function incidentToldOf(
  sql: Sql,
  { eventid, triggerid, acknowledgeid }: Delivery,
): Promise<string | undefined> {
  if (acknowledgeid === undefined) return undefined;
  const [row] = await sql.rows<{ externalid: string }>(
    `SELECT externalid FROM remedy_delivery FORCE INDEX (remedy_delivery_3)
     WHERE eventid = ? AND triggerid = ? AND acknowledgeid = ? AND state = 'done' AND externalid <> '' LIMIT 1`,
    [BigInt(eventid), BigInt(triggerid), BigInt(acknowledgeid)],
  );
  return row?.externalid;
}

/** The newest incident that a delivery created, among the recent ones. */
export async function lastCreated(sql: Sql): Promise<{ marker: string; externalid: string } | undefined> {
  const [row] = await sql.rows<{ marker: string; externalid: string }>(
    "SELECT marker, externalid FROM remedy_delivery WHERE action = 'create' ORDER BY deliveryid DESC LIMIT 1",
  );
  return row;
}

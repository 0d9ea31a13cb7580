// Whether Zabbix still watches a trigger. If it does not, that trigger's problems leave its lists without a recovery.
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';

const ITEMS = 'functions fn JOIN items it ON it.itemid = fn.itemid JOIN hosts h ON h.hostid = it.hostid';

/** A condition: the trigger with this ID exists and is enabled, and so are all its items and hosts. */
export function isMonitored(triggerid: string): string {
  return `(EXISTS (SELECT 1 FROM triggers tr WHERE tr.triggerid = ${triggerid} AND tr.status = 0)
    AND NOT EXISTS (SELECT 1 FROM ${ITEMS} WHERE fn.triggerid = ${triggerid} AND (it.status <> 0 OR h.status <> 0)))`;
}

export interface Stop {
  /** As said of one of the trigger's problems. */
  readonly why: string;
  readonly deleted: boolean;
}

/** Why the trigger is not monitored. It was on the host with this ID. */
export async function whyUnmonitored(sql: Sql, triggerid: string, hostid?: string): Promise<Stop | undefined> {
  const parts = await sql.rows<{ own: number; item: number | null; host: number | null }>(
    `SELECT tr.status AS own, it.status AS item, h.status AS host
     FROM triggers tr LEFT JOIN functions fn ON fn.triggerid = tr.triggerid
     LEFT JOIN items it ON it.itemid = fn.itemid LEFT JOIN hosts h ON h.hostid = it.hostid WHERE tr.triggerid = ?`,
    ids([triggerid]),
  );
  if (parts.some(({ host }) => host)) return { why: 'its host was disabled', deleted: false };
  if (parts.some(({ own }) => own)) return { why: 'its trigger was disabled', deleted: false };
  if (parts.some(({ item }) => item)) return { why: "its trigger's item was disabled", deleted: false };
  if (parts.length > 0) return undefined;
  if (!hostid) return { why: 'its trigger or its host was deleted', deleted: true };
  const hosts = await sql.rows('SELECT 1 FROM hosts WHERE hostid = ?', ids([hostid]));
  const why = hosts.length > 0 ? 'its trigger was deleted, by hand or by discovery' : 'its host was deleted';
  return { why, deleted: true };
}

/** The present severities of those of these problems that are open and monitored. */
export async function severitiesOfOpen(sql: Sql, eventids: readonly string[]): Promise<Map<string, number>> {
  const rows = await rowsIn<{ eventid: string; severity: number }>(
    sql,
    `SELECT p.eventid, p.severity FROM problem p
     WHERE p.eventid IN (?) AND p.r_eventid IS NULL AND ${isMonitored('p.objectid')}`,
    ids(eventids),
  );
  return new Map(rows.map(({ eventid, severity }) => [eventid, severity]));
}

// Whether Zabbix still watches a trigger. If it does not, that trigger's problems leave its lists without a recovery.
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';

export const TRIGGER_DELETED = 'its trigger was deleted: by hand, with its host or template, or by discovery';

const ITEMS = 'functions fn JOIN items it ON it.itemid = fn.itemid JOIN hosts h ON h.hostid = it.hostid';

/** A condition: the trigger with this ID exists and is enabled, and so are all its items and hosts. */
export function isMonitored(triggerid: string): string {
  return `(EXISTS (SELECT 1 FROM triggers tr WHERE tr.triggerid = ${triggerid} AND tr.status = 0)
    AND NOT EXISTS (SELECT 1 FROM ${ITEMS} WHERE fn.triggerid = ${triggerid} AND (it.status <> 0 OR h.status <> 0)))`;
}

/** For those of these triggers that are not monitored: why not, as said of one of their problems. */
export async function whyUnmonitored(sql: Sql, triggerids: readonly string[]): Promise<Map<string, string>> {
  const rows = await rowsIn<{ triggerid: string; own: number; item: number | null; host: number | null }>(
    sql,
    `SELECT tr.triggerid, tr.status AS own, it.status AS item, h.status AS host
     FROM triggers tr LEFT JOIN functions fn ON fn.triggerid = tr.triggerid
     LEFT JOIN items it ON it.itemid = fn.itemid LEFT JOIN hosts h ON h.hostid = it.hostid WHERE tr.triggerid IN (?)`,
    ids(triggerids),
  );
  const byTrigger = groupBy(rows, ({ triggerid }) => triggerid);
  const causeOf = (triggerid: string): string | undefined => {
    const parts = byTrigger.get(triggerid);
    if (!parts) return TRIGGER_DELETED;
    if (parts.some(({ host }) => host)) return 'its host was disabled';
    if (parts.some(({ own }) => own)) return 'its trigger was disabled';
    return parts.some(({ item }) => item) ? "its trigger's item was disabled" : undefined;
  };
  const causes = triggerids.map((triggerid) => [triggerid, causeOf(triggerid)] as const);
  return new Map(causes.filter((entry): entry is [string, string] => entry[1] !== undefined));
}

/** The problem's severity now, if it is open and monitored. */
export async function severityIfOpen(sql: Sql, eventid: string): Promise<number | undefined> {
  const [row] = await sql.rows<{ severity: number }>(
    `SELECT p.severity FROM problem p WHERE p.eventid = ? AND p.r_eventid IS NULL AND ${isMonitored('p.objectid')}`,
    ids([eventid]),
  );
  return row?.severity;
}

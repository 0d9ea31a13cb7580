// What is known of a problem beyond its alerts.
import type { Sql, Transaction } from '../database/database.js';
import { insertNew, upsertRows } from '../database/insert.js';
import { ids } from '../database/values.js';
import type { EventRef } from './tickets.js';

/**
 * - `stopped`: its monitoring has stopped, and its incident is being told.
 * - `renewed`: `stillOpen` has acted on it, which it does once.
 * - `risen`: a rise in severity gave it its ticket, so Zabbix may send no recovery.
 * - `urgent`: an agent's change waits to be told to it, which goes ahead of other problems' messages.
 */
export type Finding = 'stopped' | 'renewed' | 'risen' | 'urgent';

/** Joins a row `t` with an event and a trigger to its finding `f`. */
export function findingOf(finding: Finding): string {
  return `remedy_finding f ON f.finding = '${finding}' AND f.eventid = t.eventid AND f.triggerid = t.triggerid`;
}

export async function noteFindings(tx: Transaction, finding: Finding, events: readonly EventRef[]): Promise<void> {
  const rows = events.map(({ eventid, triggerid }) => ({ finding, eventid, triggerid, since: tx.now() }));
  await (finding === 'urgent' ? upsertRows : insertNew)(
    tx,
    'remedy_finding',
    ['finding', 'eventid', 'triggerid'],
    rows,
  );
}

export async function forgetFindings(tx: Transaction, finding: Finding, events: readonly EventRef[]): Promise<void> {
  if (events.length === 0) return;
  const eventids = ids(events.map(({ eventid }) => eventid));
  await tx.run('DELETE FROM remedy_finding WHERE finding = ? AND eventid IN (?)', [finding, eventids]);
}

/** Some findings that no longer matter: their problem is not open, and none of its incidents can still change. */
export function spentFindings(sql: Sql, limit: number): Promise<(EventRef & { finding: Finding })[]> {
  return sql.rows(
    `SELECT f.finding, f.eventid, f.triggerid FROM remedy_finding f
     WHERE NOT EXISTS (SELECT 1 FROM problem p WHERE p.eventid = f.eventid AND p.r_eventid IS NULL)
       AND NOT EXISTS (SELECT 1 FROM ticket t JOIN remedy_incident i ON i.externalid = t.externalid
                       WHERE t.eventid = f.eventid AND i.live = 1) LIMIT ?`,
    [limit],
  );
}

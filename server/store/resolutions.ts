// What `autoResolve` reads and remembers.
import type { Quiet } from '../core/answers/quiet.js';
import type { EventRef } from '../core/facts.js';
import type { Sql, Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { idsOf, rowsIn } from '../database/values.js';
import { indexBy, pluck } from '../util/collections.js';
import { hasFinding } from './findings.js';

/**
 * Those of these incidents that are worth a closer look, each with its last event. Something has ended on each since its
 * last resolution was queued, and none was the last to be linked to a problem that keeps it open.
 */
export async function possiblyQuiet(
  sql: Sql,
  numbers: readonly string[],
  countsStopped: boolean,
): Promise<Map<string, string>> {
  const isTakenOver = "EXISTS (SELECT 1 FROM remedy_detail d WHERE d.externalid = t.externalid AND d.kind = 'heir')";
  const mayBeOver = `(${hasFinding('stopped')} AND ${countsStopped ? 'TRUE' : isTakenOver})`;
  const isSurelyOpen = `p.eventid IS NOT NULL AND NOT ${mayBeOver}
    AND NOT EXISTS (SELECT 1 FROM ticket o WHERE o.eventid = t.eventid AND o.ticketid > t.ticketid)`;
  const query = `SELECT t.externalid, MAX(COALESCE(r.r_eventid, t.eventid)) AS last
    FROM ticket t LEFT JOIN remedy_resolution s ON s.externalid = t.externalid
    LEFT JOIN problem p ON p.eventid = t.eventid AND p.objectid = t.triggerid AND p.r_eventid IS NULL
    LEFT JOIN event_recovery r ON r.eventid = t.eventid WHERE t.externalid IN (?) GROUP BY t.externalid
    HAVING COUNT(CASE WHEN ${isSurelyOpen} THEN 1 END) = 0
      AND MAX(COALESCE(r.r_eventid, t.eventid)) <> COALESCE(MAX(s.r_eventid), 0)`;
  const rows = await rowsIn<{ externalid: string; last: string }>(sql, query, numbers);
  return new Map(rows.map(({ externalid, last }) => [externalid, last]));
}

/** The open problems of these triggers that have no ticket, and that no route has suppressed. */
export function unlinkedProblems(sql: Sql, events: readonly EventRef[]): Promise<EventRef[]> {
  const query = `SELECT p.eventid, p.objectid AS triggerid FROM problem p
    WHERE p.source = 0 AND p.object = 0 AND p.objectid IN (?) AND p.r_eventid IS NULL
      AND NOT EXISTS (SELECT 1 FROM ticket t WHERE t.eventid = p.eventid AND t.triggerid = p.objectid)
      AND NOT EXISTS (SELECT 1 FROM remedy_suppression s WHERE s.eventid = p.eventid)`;
  return rowsIn(sql, query, idsOf(events, 'triggerid'));
}

/** Those for whose present calm nothing has been queued yet. */
export async function notYetResolved(sql: Sql, incidents: readonly Quiet[]): Promise<Quiet[]> {
  const query = 'SELECT externalid, r_eventid FROM remedy_resolution WHERE externalid IN (?)';
  const rows = await rowsIn<{ externalid: string; r_eventid: string }>(sql, query, pluck(incidents, 'number'));
  const queued = indexBy(rows, ({ externalid }) => externalid);
  return incidents.filter(({ number, lastEvent }) => queued.get(number)?.r_eventid !== lastEvent);
}

export async function noteResolutions(tx: Transaction, incidents: readonly Quiet[]): Promise<void> {
  const rows = incidents.map(({ number, lastEvent }) => ({ externalid: number, r_eventid: lastEvent }));
  await upsertRows(tx, 'remedy_resolution', ['externalid'], rows);
}

export async function forgetResolution(tx: Transaction, number: string): Promise<void> {
  await tx.run('DELETE FROM remedy_resolution WHERE externalid = ?', [number]);
}

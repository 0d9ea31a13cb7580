import type { Sql, Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { rowsIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';
import { findingOf } from './findings.js';
import { NOT_REUSED } from './tickets.js';

/** An incident on which every problem has ended. */
export interface Recovered {
  readonly externalid: string;
  /** Its newest problem. */
  readonly eventid: string;
  /** Its last recovery, or a later problem whose monitoring has stopped. */
  readonly r_eventid: string;
  /** When the newest problem came and the last one ended, in seconds. */
  readonly started: number;
  readonly recovered: number;
  /** When the hold time starts, in seconds: at that end, or at a later ticket. */
  readonly clock: number;
  /** Whether any ended because its monitoring stopped. */
  readonly stopped: boolean;
}

/** With `orStopped`, a problem whose monitoring has stopped counts as ended. Without, it counts as open. */
export async function recoveredIncidents(
  sql: Sql,
  numbers: readonly string[],
  orStopped: boolean,
): Promise<Map<string, Recovered>> {
  // A deleted trigger's problem leaves the table `problem` before the comparison may have seen that.
  const open = 'COUNT(CASE WHEN e.value = 1 AND er.eventid IS NULL AND f.eventid IS NULL THEN 1 END)';
  const over = orStopped
    ? `${open} = 0 AND COUNT(r.eventid) + COUNT(f.eventid) > 0`
    : `${open} + COUNT(f.eventid) = 0 AND COUNT(r.eventid) > 0`;
  const found = await rowsIn<Omit<Recovered, 'stopped'> & { stopped_at: string | null }>(
    sql,
    `SELECT t.externalid, MAX(t.eventid) AS eventid, MAX(COALESCE(r.eventid, f.eventid)) AS r_eventid,
       COALESCE(MAX(r.clock), 0) AS recovered, MAX(f.since) AS stopped_at,
       COALESCE(MAX(e.clock), 0) AS started, MAX(t.clock) AS clock FROM ticket t
     LEFT JOIN events e ON e.eventid = t.eventid
     LEFT JOIN event_recovery er ON er.eventid = t.eventid LEFT JOIN events r ON r.eventid = er.r_eventid
     LEFT JOIN ${findingOf('stopped')} AND r.eventid IS NULL
     WHERE t.externalid IN (?) AND ${NOT_REUSED} GROUP BY t.externalid HAVING ${over}`,
    numbers,
  );
  const rows = found.map(({ stopped_at, ...row }): Recovered => {
    const recovered = Math.max(Number(row.recovered), Math.floor(Number(stopped_at) / 1000));
    return { ...row, recovered, clock: Math.max(recovered, row.clock), stopped: stopped_at !== null };
  });
  // A trigger's next problem counts before it has a ticket: its alert may still be on its way.
  const unlinked = await rowsIn<{ externalid: string; clock: number }>(
    sql,
    `SELECT t.externalid, MAX(p.clock) AS clock FROM (SELECT DISTINCT externalid, triggerid FROM ticket WHERE externalid IN (?)) t
     JOIN problem p ON p.source = 0 AND p.object = 0 AND p.objectid = t.triggerid AND p.r_eventid IS NULL
     WHERE NOT EXISTS (SELECT 1 FROM ticket o WHERE o.eventid = p.eventid AND o.triggerid = p.objectid)
       AND NOT EXISTS (SELECT 1 FROM remedy_suppression s WHERE s.eventid = p.eventid) GROUP BY t.externalid`,
    rows.map(({ externalid }) => externalid),
  );
  const back = indexBy(unlinked, ({ externalid }) => externalid);
  const quiet = rows.filter(({ externalid, recovered }) => (back.get(externalid)?.clock ?? 0) < recovered);
  return indexBy(quiet, ({ externalid }) => externalid);
}

/** Those for whose last recovery nothing has been queued yet. */
export async function notYetResolved(sql: Sql, incidents: readonly Recovered[]): Promise<Recovered[]> {
  const rows = await rowsIn<Recovered>(
    sql,
    'SELECT externalid, r_eventid FROM remedy_resolution WHERE externalid IN (?)',
    incidents.map(({ externalid }) => externalid),
  );
  const queued = indexBy(rows, ({ externalid }) => externalid);
  return incidents.filter(({ externalid, r_eventid }) => queued.get(externalid)?.r_eventid !== r_eventid);
}

export async function noteResolutions(tx: Transaction, incidents: readonly Recovered[]): Promise<void> {
  const rows = incidents.map(({ externalid, r_eventid }) => ({ externalid, r_eventid }));
  await upsertRows(tx, 'remedy_resolution', ['externalid'], rows);
}

export async function forgetResolution(tx: Transaction, number: string): Promise<void> {
  await tx.run('DELETE FROM remedy_resolution WHERE externalid = ?', [number]);
}

/** When a delivery last reopened the incident, or 0. */
export async function lastOwnReopening(sql: Sql, number: string): Promise<number> {
  const [row] = await sql.rows<{ finished: string | null }>(
    `SELECT MAX(d.due) AS finished FROM ticket t JOIN remedy_delivery d ON d.eventid = t.eventid
     WHERE t.externalid = ? AND d.externalid = t.externalid AND d.action = 'reopen'`,
    [number],
  );
  return Number(row?.finished ?? 0);
}

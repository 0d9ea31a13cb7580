// What is known of a problem beyond its alerts.
import type { EventRef, Finding } from '../core/facts.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertNew, upsertRows } from '../database/insert.js';
import { idsOf } from '../database/values.js';

/** The column holds seven characters, and earlier releases go by some of these names. */
const STORED: Record<Finding, string> = {
  stopped: 'stopped',
  resumed: 'resumed',
  ended: 'ended',
  recoveryOwed: 'risen',
  overturned: 'renewed',
  urgent: 'urgent',
  unsent: 'unsent',
  notMeant: 'outside',
  symptom: 'symptom',
};
const FINDINGS = new Map(Object.entries(STORED).map(([finding, stored]) => [stored, finding as Finding]));
/** Of these, the last time counts. Of the others it is the first. */
const REPEATED: readonly Finding[] = ['urgent', 'resumed'];

export interface StoredFinding extends EventRef {
  readonly finding: Finding;
  readonly since: number;
}

/** A condition: the row `f` is such a finding. */
export function isFinding(finding: Finding): string {
  return `f.finding = '${STORED[finding]}'`;
}

/** A condition: the event and trigger in these columns have this finding. */
export function hasFinding(finding: Finding, eventid = 't.eventid', triggerid = 't.triggerid'): string {
  return `EXISTS (SELECT 1 FROM remedy_finding f
    WHERE ${isFinding(finding)} AND f.eventid = ${eventid} AND f.triggerid = ${triggerid})`;
}

export async function findingsOf(sql: Sql, events: readonly EventRef[]): Promise<StoredFinding[]> {
  if (events.length === 0) return [];
  const query = 'SELECT * FROM remedy_finding WHERE finding IN (?) AND eventid IN (?)';
  return read(await sql.rows(query, [Object.values(STORED), idsOf(events, 'eventid')]));
}

export async function noteFindings(tx: Transaction, finding: Finding, events: readonly EventRef[]): Promise<void> {
  const found = { finding: STORED[finding], since: tx.now() };
  const rows = events.map(({ eventid, triggerid }) => ({ ...found, eventid, triggerid }));
  const store = REPEATED.includes(finding) ? upsertRows : insertNew;
  await store(tx, 'remedy_finding', ['finding', 'eventid', 'triggerid'], rows);
}

export async function forgetFindings(tx: Transaction, finding: Finding, events: readonly EventRef[]): Promise<void> {
  if (events.length === 0) return;
  const eventids = idsOf(events, 'eventid');
  await tx.run('DELETE FROM remedy_finding WHERE finding = ? AND eventid IN (?)', [STORED[finding], eventids]);
}

/**
 * Some findings that no longer matter: their problem is not open, and none of its incidents can still change. That a
 * problem has overturned an ending matters for as long as Zabbix lists it, since one of its alerts may still be on its way.
 */
export async function spentFindings(sql: Sql, limit: number): Promise<StoredFinding[]> {
  const query = `SELECT * FROM remedy_finding f
    WHERE NOT EXISTS (SELECT 1 FROM problem p WHERE p.eventid = f.eventid
        AND (p.r_eventid IS NULL OR ${isFinding('overturned')}))
      AND NOT EXISTS (SELECT 1 FROM ticket t JOIN remedy_incident i ON i.externalid = t.externalid
                      WHERE t.eventid = f.eventid AND i.live = 1) LIMIT ?`;
  return read(await sql.rows(query, [limit]));
}

function read(rows: readonly Record<keyof StoredFinding, string>[]): StoredFinding[] {
  return rows.flatMap(({ finding: stored, since, ...event }) => {
    const finding = FINDINGS.get(stored);
    return finding ? { ...event, finding, since: Number(since) } : [];
  });
}

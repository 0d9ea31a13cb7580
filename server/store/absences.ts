// Incidents that cannot be seen. One is missing until it is taken as deleted, and is then still read for some days.
import { DELETED, type Creation } from '../core/incident.js';
import { keyHash, type StoredKey } from '../core/key.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertNew } from '../database/insert.js';
import { column, countOf, rowsIn, runIn } from '../database/values.js';
import { storeKeys } from './keys.js';

export interface Missing {
  readonly number: string;
  /** As it was last read. */
  readonly status: string;
  readonly since: number;
}

const ABSENT = 'remedy_absence a STRAIGHT_JOIN remedy_incident i ON i.externalid = a.externalid';
const WATCHED = `${ABSENT} WHERE i.live = 0 AND a.forgotten = 0`;
const PRESENT = 'NOT EXISTS (SELECT 1 FROM remedy_absence a WHERE a.externalid = i.externalid)';

export async function noteAbsent(tx: Transaction, numbers: readonly string[]): Promise<void> {
  const rows = numbers.map((externalid) => ({ externalid, since: tx.now(), forgotten: 0 }));
  await insertNew(tx, 'remedy_absence', ['externalid'], rows);
}

export async function notePresent(tx: Transaction, numbers: readonly string[]): Promise<void> {
  await runIn(tx, 'DELETE FROM remedy_absence WHERE externalid IN (?)', numbers);
}

export async function noteForgotten(tx: Transaction, numbers: readonly string[]): Promise<void> {
  await noteAbsent(tx, numbers);
  await runIn(tx, 'UPDATE remedy_absence SET forgotten = 1 WHERE externalid IN (?)', numbers);
}

export async function isForgotten(sql: Sql, number: string): Promise<boolean> {
  return (await sql.rows('SELECT 1 FROM remedy_absence WHERE externalid = ? AND forgotten = 1', [number])).length > 0;
}

export async function missingIncidents(sql: Sql, limit: number): Promise<Missing[]> {
  const query = `SELECT a.externalid AS number, i.status, a.since FROM ${ABSENT} WHERE i.live = 1 ORDER BY a.externalid LIMIT ?`;
  const rows = await sql.rows<{ number: string; status: string; since: string }>(query, [limit]);
  return rows.map((row) => ({ ...row, since: Number(row.since) }));
}

export function countMissing(sql: Sql): Promise<number> {
  return countOf(sql, `${ABSENT} WHERE i.live = 1`);
}

/** The next incidents after `number` that were taken as deleted and may still return. */
export function watchedIncidents(sql: Sql, number: string, limit: number): Promise<string[]> {
  const query = `SELECT a.externalid FROM ${WATCHED} AND a.externalid > ? ORDER BY a.externalid LIMIT ?`;
  return column(sql, query, [number, limit]);
}

/** Stops reading the deleted incidents that have been absent since before `time`. */
export async function endWatches(tx: Transaction, time: number, limit: number): Promise<number> {
  const over = await column(tx, `SELECT a.externalid FROM ${WATCHED} AND a.since < ? LIMIT ?`, [time, limit]);
  await notePresent(tx, over);
  return over.length;
}

/** Incidents that ought to be visible: the newest live ones, and the newest that have ended. */
export function witnesses(sql: Sql, live: number, ended: number): Promise<string[]> {
  const newest = (condition: string): string =>
    `(SELECT externalid FROM remedy_incident i WHERE ${condition} AND ${PRESENT} ORDER BY created DESC LIMIT ?)`;
  const query = `${newest('live = 1')} UNION ALL ${newest('live = 0 AND status <> ?')}`;
  return column(sql, query, [live, DELETED, ended]);
}

/** Our newest live incidents. Those that came after `time` count only where there are no others, and missing ones last. */
export async function ownIncidents(sql: Sql, time: number): Promise<Creation[]> {
  for (const condition of [`${PRESENT} AND created <= ${time}`, PRESENT, 'TRUE']) {
    const rows = await sql.rows<{ number: string; created: string }>(
      `SELECT externalid AS number, created FROM remedy_incident i FORCE INDEX (remedy_incident_2)
       WHERE live = 1 AND imported = 0 AND status <> '' AND ${condition} ORDER BY created DESC LIMIT 10`,
    );
    if (rows.length > 0) return rows.map(({ number, created }) => ({ number, createdAt: Number(created) }));
  }
  return [];
}

/** The first release dropped the keys of an incident that it took as deleted. Its deliveries have them, until pruned. */
export async function restoreKeys(tx: Transaction, numbers: readonly string[]): Promise<void> {
  const query = `SELECT DISTINCT t.externalid AS number, d.source_key FROM ticket t
    STRAIGHT_JOIN remedy_delivery d ON d.eventid = t.eventid AND d.externalid = t.externalid
    WHERE t.externalid IN (?) AND d.kind IN ('problem', 'manual') AND d.source_key IS NOT NULL
      AND NOT EXISTS (SELECT 1 FROM remedy_key k WHERE k.externalid = t.externalid)`;
  const rows = await rowsIn<{ number: string; source_key: Buffer }>(tx, query, numbers);
  const keyOf = (text: string): StoredKey => ({ text, hash: keyHash(text) });
  const keys = rows.map(({ number, source_key }) => ({ number, key: keyOf(source_key.toString()) }));
  await storeKeys(tx, keys);
}

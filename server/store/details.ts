// What we remember of an incident beyond its status, assignee and group.
import type { Incident } from '../core/incident.js';
import type { Level } from '../core/level.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertNew, upsertRows } from '../database/insert.js';
import { asciiJson } from '../database/values.js';
import { unique } from '../util/collections.js';
import { digest } from '../util/digest.js';

type Kind = 'level' | 'field' | 'note' | 'noted' | 'storm' | 'ours' | 'prio';

export interface Detail {
  readonly externalid: string;
  /** A digest. */
  readonly name: string;
  readonly value: string;
}

export async function storeDetails(tx: Transaction, kind: Kind, details: readonly Detail[]): Promise<void> {
  const rows = details.map(({ externalid, name, value }) => ({ externalid, kind, name, value }));
  await upsertRows(tx, 'remedy_detail', ['externalid', 'kind', 'name'], rows);
}

async function readDetails(sql: Sql, kind: Kind, numbers: readonly string[]): Promise<Detail[]> {
  const query = 'SELECT externalid, name, value FROM remedy_detail WHERE externalid IN (?) AND kind = ?';
  return numbers.length === 0 ? [] : sql.rows<Detail>(query, [numbers, kind]);
}

/** Reads what is stored under the names of these details, and returns a way to look each up. */
export async function storedValues(
  sql: Sql,
  kind: Kind,
  details: readonly Detail[],
): Promise<(detail: Detail) => string | undefined> {
  const keyOf = ({ externalid, name }: Detail): string => `${name} ${externalid}`;
  const stored = await readDetails(sql, kind, unique(details.map(({ externalid }) => externalid)));
  const values = new Map(stored.map((detail) => [keyOf(detail), detail.value]));
  return (detail) => values.get(keyOf(detail));
}

export function storeLevels(tx: Transaction, tickets: readonly { number: string; level?: Level }[]): Promise<void> {
  const details = tickets.flatMap(({ number: externalid, level }) =>
    level ? { externalid, name: digest(asciiJson(level)), value: asciiJson(level) } : [],
  );
  return storeDetails(tx, 'level', details);
}

/** What the problems on this incident have called for so far. */
export async function levelsOf(sql: Sql, number: string): Promise<Level[]> {
  return (await readDetails(sql, 'level', [number])).map(({ value }) => JSON.parse(value) as Level);
}

/** When the work on our last note on an incident began and ended. */
export interface NoteTime {
  readonly began: number;
  readonly ended: number;
}

export function storeNoteTimes(tx: Transaction, notes: readonly { number: string; began: number }[]): Promise<void> {
  const details = notes.map(({ number: externalid, began }) => ({
    externalid,
    name: digest(),
    value: asciiJson({ began, ended: tx.now() }),
  }));
  return storeDetails(tx, 'noted', details);
}

export async function lastNoteTime(sql: Sql, number: string): Promise<NoteTime> {
  const [stored] = await readDetails(sql, 'noted', [number]);
  return stored ? (JSON.parse(stored.value) as NoteTime) : { began: 0, ended: 0 };
}

export function markStorms(tx: Transaction, numbers: readonly string[]): Promise<void> {
  return storeDetails(
    tx,
    'storm',
    numbers.map((externalid) => ({ externalid, name: digest(), value: '' })),
  );
}

/** Those of these incidents that the flood rule has made. */
export async function stormsAmong(sql: Sql, numbers: readonly string[]): Promise<Set<string>> {
  return new Set((await readDetails(sql, 'storm', unique(numbers))).map(({ externalid }) => externalid));
}

/** Notes that a search by this account's name has found these incidents. */
export function markSubmitted(tx: Transaction, numbers: readonly string[], account: string): Promise<void> {
  const rows = numbers.map((externalid) => ({ externalid, kind: 'ours', name: digest(account), value: '' }));
  return insertNew(tx, 'remedy_detail', ['externalid', 'kind', 'name'], rows);
}

/** The live incidents that it has not found: imported ones, those of an earlier account, and the newest. */
export async function notKnownAsSubmitted(sql: Sql, account: string, limit: number): Promise<string[]> {
  const rows = await sql.rows<{ externalid: string }>(
    `SELECT externalid FROM remedy_incident i FORCE INDEX (remedy_incident_1) WHERE live = 1 AND NOT EXISTS (
       SELECT 1 FROM remedy_detail d WHERE d.externalid = i.externalid AND d.kind = 'ours' AND d.name = ?) LIMIT ?`,
    [digest(account), limit],
  );
  return rows.map(({ externalid }) => externalid);
}

export function storePriorities(tx: Transaction, incidents: readonly Incident[]): Promise<void> {
  const details = incidents.flatMap(({ number: externalid, fields: { Priority } }) =>
    Priority === undefined ? [] : { externalid, name: digest(), value: (Priority ?? '').slice(0, 255) },
  );
  return storeDetails(tx, 'prio', details);
}

/** As they were last read, by incident. */
export async function prioritiesOf(sql: Sql, numbers: readonly string[]): Promise<Map<string, string>> {
  return new Map((await readDetails(sql, 'prio', numbers)).map(({ externalid, value }) => [externalid, value]));
}

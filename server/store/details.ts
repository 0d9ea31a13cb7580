// What we remember of an incident beyond its status, assignee and group.
import type { Incident } from '../core/incident.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertNew, upsertRows } from '../database/insert.js';
import { asciiJson, column, runIn } from '../database/values.js';
import { pluck, unique } from '../util/collections.js';
import { digest } from '../util/digest.js';

/**
 * With one row for each incident: `move` is its last ending or reopening, `want` a status that the bridge is setting,
 * `noted` the time of our last note, and `prio` its priority. `storm` and `heir` are flags.
 * With several: each `level` that a problem called for, each watched `field`, each agent's `note` that was passed on, and
 * each account that it is known to be of (`ours`).
 */
export type DetailKind = 'move' | 'want' | 'noted' | 'prio' | 'storm' | 'heir' | 'level' | 'field' | 'note' | 'ours';

export interface Detail {
  readonly externalid: string;
  /** A digest. */
  readonly name: string;
  readonly value: string;
}

export async function storeDetails(tx: Transaction, kind: DetailKind, details: readonly Detail[]): Promise<void> {
  const rows = details.map(({ externalid, name, value }) => ({ externalid, kind, name, value }));
  await upsertRows(tx, 'remedy_detail', ['externalid', 'kind', 'name'], rows);
}

async function readDetails(sql: Sql, kind: DetailKind, numbers: readonly string[]): Promise<Detail[]> {
  const query = 'SELECT externalid, name, value FROM remedy_detail WHERE externalid IN (?) AND kind = ?';
  return numbers.length === 0 ? [] : sql.rows<Detail>(query, [numbers, kind]);
}

/** Reads what is stored under the names of these details, and returns a way to look each up. */
export async function storedValues(
  sql: Sql,
  kind: DetailKind,
  details: readonly Detail[],
): Promise<(detail: Detail) => string | undefined> {
  const keyOf = ({ externalid, name }: Detail): string => `${name} ${externalid}`;
  const stored = await readDetails(sql, kind, unique(pluck(details, 'externalid')));
  const values = new Map(stored.map((detail) => [keyOf(detail), detail.value]));
  return (detail) => values.get(keyOf(detail));
}

export interface Value {
  readonly number: string;
  readonly kind: DetailKind;
  readonly value: unknown;
}

/** Stores details whose value is JSON. Each replaces the one of its kind, but for a level. */
export function storeValues(tx: Transaction, values: readonly Value[]): Promise<void> {
  const rows = values.map(({ number: externalid, kind, value }) => {
    const json = asciiJson(value);
    return { externalid, kind, name: kind === 'level' ? digest(json) : digest(), value: json };
  });
  return upsertRows(tx, 'remedy_detail', ['externalid', 'kind', 'name'], rows);
}

export async function forgetDetails(tx: Transaction, kind: DetailKind, numbers: readonly string[]): Promise<void> {
  await runIn(tx, `DELETE FROM remedy_detail WHERE externalid IN (?) AND kind = '${kind}'`, numbers);
}

/** Notes that a search by this account's name has found these incidents. */
export function markSubmitted(tx: Transaction, numbers: readonly string[], account: string): Promise<void> {
  const rows = numbers.map((externalid) => ({ externalid, kind: 'ours', name: digest(account), value: '' }));
  return insertNew(tx, 'remedy_detail', ['externalid', 'kind', 'name'], rows);
}

/** The live incidents that it has not found: imported ones, those of an earlier account, and the newest. */
export function notKnownAsSubmitted(sql: Sql, account: string, limit: number): Promise<string[]> {
  const query = `SELECT externalid FROM remedy_incident i FORCE INDEX (remedy_incident_1) WHERE live = 1 AND NOT EXISTS (
    SELECT 1 FROM remedy_detail d WHERE d.externalid = i.externalid AND d.kind = 'ours' AND d.name = ?) LIMIT ?`;
  return column(sql, query, [digest(account), limit]);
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

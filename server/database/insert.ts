import { indexBy } from '../util/collections.js';
import type { Sql } from './database.js';

/** Values by column. All rows of one call have the same columns. */
export type Row = Readonly<Record<string, string | number | bigint | Buffer | null>>;

/** Keeps a statement well under MySQL's `max_allowed_packet`. */
const STATEMENT_CHARACTERS = 1_000_000;

export function insertRows(sql: Sql, table: string, rows: readonly Row[]): Promise<void> {
  return insert(sql, table, rows, '');
}

/** Leaves out each row whose `key` is taken. */
export function insertNew(sql: Sql, table: string, key: readonly string[], rows: readonly Row[]): Promise<void> {
  return insert(sql, table, rows, sql.dialect.onClash(key, []));
}

/** Where a row's `key` is taken, it sets that row's other columns, but for those in `kept`. Of equal keys the last wins. */
export function upsertRows(
  sql: Sql,
  table: string,
  key: readonly string[],
  rows: readonly Row[],
  kept: readonly string[] = [],
): Promise<void> {
  const update = Object.keys(rows[0] ?? {}).filter((column) => !key.includes(column) && !kept.includes(column));
  const distinct = indexBy(rows, (row) => JSON.stringify(key.map((column) => String(row[column]))));
  return insert(sql, table, [...distinct.values()], sql.dialect.onClash(key, update));
}

async function insert(sql: Sql, table: string, rows: readonly Row[], ending: string): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const statement = `INSERT INTO ${table} (${columns.join(', ')}) VALUES ? ${ending}`;
  let [part, size] = [[] as unknown[][], 0];
  for (const [at, row] of rows.entries()) {
    const values = columns.map((column) => row[column]);
    part.push(values);
    size += values.reduce<number>((sum, value) => sum + (typeof value === 'string' ? value.length : 20), 0);
    if (size < STATEMENT_CHARACTERS && at < rows.length - 1) continue;
    await sql.run(statement, [part]);
    [part, size] = [[], 0];
  }
}

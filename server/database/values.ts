import { chunks, pluck, unique } from '../util/collections.js';
import type { Sql } from './database.js';

/** IDs as SQL numbers: compared as texts, those beyond 53 bits would be rounded. */
export function ids(texts: Iterable<string>): bigint[] {
  return unique(texts).map(BigInt);
}

/** The same for one property of each row. */
export function idsOf<K extends string>(rows: Iterable<Readonly<Record<K, string>>>, key: K): bigint[] {
  return ids(pluck(rows, key));
}

const [BACKSLASH, LETTER_U] = [0x5c, 0x75];
const HEX_DIGITS = '0123456789abcdef';

/** JSON in ASCII alone, which every character set stores unchanged. */
export function asciiJson(value: unknown): string {
  const json = JSON.stringify(value);
  if (!/[\u007f-\uffff]/.test(json)) return json;
  // By bytes: replacing each character by a call would take seconds over long texts in Cyrillic.
  const bytes = Buffer.allocUnsafe(6 * json.length);
  let length = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code < 0x7f) bytes[length++] = code;
    else {
      bytes[length++] = BACKSLASH;
      bytes[length++] = LETTER_U;
      for (let shift = 12; shift >= 0; shift -= 4) bytes[length++] = HEX_DIGITS.charCodeAt((code >> shift) & 15);
    }
  }
  return bytes.toString('latin1', 0, length);
}

/** What is left of a text in a column, even in a utf8mb3 database. The rest would look changed at every comparison. */
export function asStored(text: string, length = Infinity): string {
  return text
    .replaceAll('\0', '')
    .replace(/[\u{10000}-\u{10ffff}\p{Surrogate}\ufffd]/gu, '?')
    .slice(0, length);
}

/** The values of a query that selects one column of texts or IDs. */
export async function column(sql: Sql, query: string, values?: readonly unknown[]): Promise<string[]> {
  return (await sql.rows<Record<string, string>>(query, values)).flatMap((row) => Object.values(row));
}

/** The same where its only value is a list, which may be empty. */
export async function columnIn(sql: Sql, query: string, list: readonly unknown[]): Promise<string[]> {
  return list.length === 0 ? [] : column(sql, query, [list]);
}

export async function countOf(sql: Sql, from: string, values?: readonly unknown[]): Promise<number> {
  return Number((await column(sql, `SELECT COUNT(*) FROM ${from}`, values))[0]);
}

/** Runs a query whose only value is a list, unless that list is empty. */
export async function rowsIn<T>(sql: Sql, query: string, list: readonly unknown[]): Promise<T[]> {
  return list.length === 0 ? [] : sql.rows<T>(query, [list]);
}

export async function runIn(sql: Sql, statement: string, list: readonly unknown[]): Promise<number> {
  return list.length === 0 ? 0 : sql.run(statement, [list]);
}

/** Runs a query with one value for each of `list`, in few round trips. It lets each use ORDER BY and LIMIT on an index. */
export async function rowsForEach<T>(sql: Sql, query: string, list: readonly unknown[]): Promise<T[]> {
  const rows: T[] = [];
  // A very long UNION can overrun the server's stack.
  for (const part of chunks(list, 200))
    rows.push(...(await sql.rows<T>(part.map(() => `(${query})`).join(' UNION ALL '), part)));
  return rows;
}

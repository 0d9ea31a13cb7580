import type { StoredKey } from '../core/key.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertNew } from '../database/insert.js';
import { ids, rowsIn } from '../database/values.js';
import { indexBy, pluck, unique } from '../util/collections.js';

export async function storeKeys(tx: Transaction, keys: readonly { number: string; key?: StoredKey }[]): Promise<void> {
  const rows = keys.flatMap(({ number, key }) =>
    key ? { hash: key.hash, source_key: Buffer.from(key.text), externalid: number } : [],
  );
  await insertNew(tx, 'remedy_key', ['hash', 'externalid'], rows);
}

/** The hashes of the keys that routes can find these incidents by. Each is also the name of its key's lane. */
export function keysOn(sql: Sql, numbers: readonly string[]): Promise<{ externalid: string; hash: string }[]> {
  return rowsIn(sql, 'SELECT externalid, hash FROM remedy_key WHERE externalid IN (?)', numbers);
}

/** By each trigger's key: the newest incident of a trigger with that name and host, where no such trigger is on it now. */
export async function predecessorsOf(
  sql: Sql,
  triggers: readonly { triggerid: string; key: string }[],
): Promise<Map<string, string>> {
  const query = `SELECT k.hash, k.externalid FROM remedy_key k STRAIGHT_JOIN remedy_incident i ON i.externalid = k.externalid
    WHERE k.hash IN (?) ORDER BY i.created`;
  const named = await rowsIn<{ hash: string; externalid: string }>(sql, query, unique(pluck(triggers, 'key')));
  const found = new Map<string, string>();
  for (const { hash, externalid } of indexBy(named, (row) => row.hash).values()) {
    const namesakes = await sql.rows(
      `SELECT 1 FROM ticket t JOIN triggers old ON old.triggerid = t.triggerid
       JOIN triggers own ON own.description = old.description WHERE t.externalid = ? AND own.triggerid IN (?) LIMIT 1`,
      [externalid, ids(triggers.filter(({ key }) => key === hash).map(({ triggerid }) => triggerid))],
    );
    if (namesakes.length === 0) found.set(hash, externalid);
  }
  return found;
}

// The flood rule's count, which all bridges share.

import { floodHash, LONGEST_FLOOD_MS, type Flood } from '../core/flood.js';
import type { Sql, Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { column, ids, runIn } from '../database/values.js';

/** Whether other deliveries have used up the limit. */
export async function isFlooded(sql: Sql, flood: Flood, deliveryid = '0'): Promise<boolean> {
  const now = sql.now();
  // A create in the future was timed by a clock that has been set back.
  const query = `SELECT 1 FROM remedy_creation WHERE flood = ? AND created > ? AND created < ? AND storm = 0 AND deliveryid <> ?
    LIMIT 1 OFFSET ?`;
  const rows = await sql.rows(query, [
    floodHash(flood),
    Math.round(now - flood.periodMs),
    now + 5000,
    BigInt(deliveryid),
    flood.limit - 1,
  ]);
  return rows.length > 0;
}

/**
 * Notes the creates of these deliveries, by the hash of their limit. A storm incident's does not count. It is noted
 * before it is sent, so that whoever finds the incident by its marker knows what it is.
 */
export function noteCreates(
  tx: Transaction,
  creates: readonly { deliveryid: string; hash: string; isStorm?: boolean }[],
): Promise<void> {
  const rows = creates.map(({ deliveryid, hash, isStorm = false }) => {
    return { deliveryid: BigInt(deliveryid), flood: hash, storm: Number(isStorm), created: tx.now() };
  });
  return upsertRows(tx, 'remedy_creation', ['deliveryid'], rows);
}

/** These deliveries have created nothing, and no longer count. */
export async function uncountCreates(tx: Transaction, deliveryids: readonly string[]): Promise<void> {
  await runIn(tx, 'DELETE FROM remedy_creation WHERE deliveryid IN (?) AND storm = 0', ids(deliveryids));
}

/** The hash of the key, if this delivery's last create was that of a storm incident. */
export async function stormCreatedBy(sql: Sql, deliveryid: string): Promise<string | undefined> {
  const query = 'SELECT flood FROM remedy_creation WHERE deliveryid = ? AND storm = 1';
  return (await sql.rows<{ flood: string }>(query, [BigInt(deliveryid)]))[0]?.flood;
}

/** Returns how many it has deleted. */
export async function pruneCreates(tx: Transaction, limit: number): Promise<number> {
  const oldest = 'SELECT deliveryid, created FROM remedy_creation ORDER BY deliveryid LIMIT ?';
  const query = `SELECT deliveryid FROM (${oldest}) oldest WHERE created < ?`;
  const old = await column(tx, query, [limit, tx.now() - LONGEST_FLOOD_MS]);
  return runIn(tx, 'DELETE FROM remedy_creation WHERE deliveryid IN (?)', ids(old));
}

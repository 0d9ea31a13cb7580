// The flood rule's count, which all bridges share.

import { floodHash, LONGEST_FLOOD_MS, type Flood } from '../core/flood.js';
import { Database, type Sql, type Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { ids, runIn } from '../database/values.js';

/** Whether other deliveries have used up the limit. */
export async function isFlooded(sql: Sql, flood: Flood, deliveryid = '0'): Promise<boolean> {
  const now = sql.now();
  // A create in the future was timed by a clock that has been set back.
  const rows = await sql.rows(
    `SELECT 1 FROM remedy_creation WHERE flood = ? AND created > ? AND created < ? AND storm = 0 AND deliveryid <> ?
     LIMIT 1 OFFSET ?`,
    [floodHash(flood), Math.round(now - flood.periodMs), now + 5000, BigInt(deliveryid), flood.limit - 1],
  );
  return rows.length > 0;
}

/** Counts the delivery's create, unless the limit is reached. Each attempt asks anew, so an outage saves up no creates. */
export async function admitCreate(database: Database, flood: Flood, deliveryid: string): Promise<boolean> {
  if (await isFlooded(database, flood, deliveryid)) return false;
  return database.exclusive(async (tx) => {
    if (await isFlooded(tx, flood, deliveryid)) return false;
    await noteCreate(tx, flood, deliveryid, 0);
    return true;
  });
}

/** Call it before the create, so that whoever finds the incident by its marker knows what it is. */
export function noteStormCreate(tx: Transaction, flood: Flood, deliveryid: string): Promise<void> {
  return noteCreate(tx, flood, deliveryid, 1);
}

/** The hash of the key, if this delivery's last create was that of a storm incident. */
export async function stormCreatedBy(sql: Sql, deliveryid: string): Promise<string | undefined> {
  const query = 'SELECT flood FROM remedy_creation WHERE deliveryid = ? AND storm = 1';
  return (await sql.rows<{ flood: string }>(query, [BigInt(deliveryid)]))[0]?.flood;
}

/** A create may have had to wait for its turn, so its period starts again when it is done. */
export async function confirmCreates(tx: Transaction, deliveryids: readonly string[]): Promise<void> {
  await runIn(tx, `UPDATE remedy_creation SET created = ${tx.now()} WHERE deliveryid IN (?)`, ids(deliveryids));
}

/** Returns how many it has deleted. */
export async function pruneCreates(tx: Transaction, limit: number): Promise<number> {
  const old = await tx.rows<{ deliveryid: string }>(
    'SELECT deliveryid FROM (SELECT deliveryid, created FROM remedy_creation ORDER BY deliveryid LIMIT ?) oldest WHERE created < ?',
    [limit, tx.now() - LONGEST_FLOOD_MS],
  );
  return runIn(tx, 'DELETE FROM remedy_creation WHERE deliveryid IN (?)', ids(old.map(({ deliveryid }) => deliveryid)));
}

function noteCreate(tx: Transaction, flood: Flood, deliveryid: string, storm: number): Promise<void> {
  const row = { deliveryid: BigInt(deliveryid), flood: floodHash(flood), storm, created: tx.now() };
  return upsertRows(tx, 'remedy_creation', ['deliveryid'], [row]);
}

import { PRIORITY } from '../core/delivery.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertRows } from '../database/insert.js';
import { column, ids, runIn } from '../database/values.js';
import { releaseLanes } from './lanes.js';

export const LEASE_MS = 10_000;

export function startLease(tx: Transaction, bridgeid: string, expires: number): Promise<void> {
  return insertRows(tx, 'remedy_bridge', [{ bridgeid, expires }]);
}

/** False where another bridge has ended the lease, or where the database has forgotten its renewal to `expires`. */
export async function holdsLease(sql: Sql, bridgeid: string, expires = 0): Promise<boolean> {
  const query = 'SELECT 1 FROM remedy_bridge WHERE bridgeid = ? AND expires >= ?';
  return (await sql.rows(query, [bridgeid, expires])).length > 0;
}

/** The same, and a lease that holds is renewed `until` then. */
export async function renewLease(tx: Transaction, bridgeid: string, expires: number, until: number): Promise<boolean> {
  const statement = 'UPDATE remedy_bridge SET expires = ? WHERE bridgeid = ? AND expires >= ?';
  return (await tx.run(statement, [until, bridgeid, expires])) > 0;
}

/** Ends the leases that have run out and frees their deliveries. Returns the number of those deliveries. */
export async function endExpiredLeases(tx: Transaction): Promise<number> {
  const expired = await column(tx, 'SELECT bridgeid FROM remedy_bridge WHERE expires < ?', [tx.now()]);
  let freed = 0;
  for (const bridgeid of expired) freed += await endLease(tx, bridgeid);
  return freed;
}

export async function endLease(tx: Transaction, bridgeid: string): Promise<number> {
  await tx.run('DELETE FROM remedy_bridge WHERE bridgeid = ?', [bridgeid]);
  return freeDeliveries(tx, bridgeid, new Set());
}

/** Puts a bridge's deliveries back, but for those to `keep`. Any write that they intended is now of unknown outcome. */
export async function freeDeliveries(tx: Transaction, bridgeid: string, keep: ReadonlySet<string>): Promise<number> {
  const query = "SELECT deliveryid FROM remedy_delivery WHERE state = 'running' AND bridgeid = ?";
  const freed = (await column(tx, query, [bridgeid])).filter((deliveryid) => !keep.has(deliveryid));
  const statement = `UPDATE remedy_delivery
    SET state = 'waiting', bridgeid = NULL, priority = GREATEST(priority, ${PRIORITY.troubled}),
      unknown_since = CASE WHEN intent IS NOT NULL THEN COALESCE(unknown_since, ${tx.now()}) END
    WHERE deliveryid IN (?)`;
  await runIn(tx, statement, ids(freed));
  await releaseLanes(tx, freed, []);
  return freed.length;
}

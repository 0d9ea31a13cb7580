import { PRIORITY } from '../core/delivery.js';
import type { Transaction } from '../database/database.js';
import { column } from '../database/values.js';
import { LEASE_MS } from './leases.js';

/** Bridges do not agree on the time to the millisecond. */
const SLACK_MS = 5000;
const TICKETS = 1000n;

/** Takes back the times that were stored while the clock was ahead. No delivery waits longer than `longestWaitMs`. */
export async function pullBackFutureTimes(tx: Transaction, longestWaitMs: number): Promise<void> {
  const now = tx.now();
  const future = now + SLACK_MS;
  const statement = `UPDATE remedy_delivery SET due = ?
    WHERE state IN ('waiting', 'ready') AND priority IN (?) AND due > ?`;
  await tx.run(statement, [now, Object.values(PRIORITY), future + longestWaitMs]);
  await tx.run('UPDATE remedy_bridge SET expires = ? WHERE expires > ?', [now + LEASE_MS, future + LEASE_MS]);
  await tx.run('UPDATE remedy_incident SET created = ? WHERE created > ?', [now, future]);

  // A ticket from the future would stay its trigger's last. Only the newest can be such, and no index has their times.
  const [newest] = await column(tx, 'SELECT MAX(ticketid) FROM ticket');
  const mend = 'UPDATE ticket SET clock = ? WHERE ticketid > ? AND ticketid <= ? AND clock > ?';
  for (let upTo = BigInt(newest ?? 0); upTo > 0n; upTo -= TICKETS) {
    const mended = await tx.run(mend, [Math.floor(now / 1000) - 1, upTo - TICKETS, upTo, Math.floor(future / 1000)]);
    if (mended === 0) return;
  }
}

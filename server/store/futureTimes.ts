import { PRIORITY } from '../core/delivery.js';
import type { Transaction } from '../database/database.js';
import { LEASE_MS } from './leases.js';

/** Bridges do not agree on the time to the millisecond. */
const SLACK_MS = 5000;
const TICKETS = 1000n;

/** Takes back the times that were stored while the clock was ahead. No delivery waits longer than `longestWaitMs`. */
export async function pullBackFutureTimes(tx: Transaction, longestWaitMs: number): Promise<void> {
  const now = tx.now();
  const future = now + SLACK_MS;
  await tx.run(
    `UPDATE remedy_delivery SET due = ?
     WHERE state IN ('waiting', 'ready') AND priority IN (?) AND due > ?`,
    [now, Object.values(PRIORITY), future + longestWaitMs],
  );
  await tx.run('UPDATE remedy_bridge SET expires = ? WHERE expires > ?', [now + LEASE_MS, future + LEASE_MS]);
  await tx.run('UPDATE remedy_incident SET created = ? WHERE created > ?', [now, future]);

  // A ticket from the future would stay its trigger's last. Only the newest can be such, and no index has their times.
  const [newest] = await tx.rows<{ last: string | null }>('SELECT MAX(ticketid) AS last FROM ticket');
  for (let upTo = BigInt(newest?.last ?? 0); upTo > 0n; upTo -= TICKETS) {
    const mended = await tx.run('UPDATE ticket SET clock = ? WHERE ticketid > ? AND ticketid <= ? AND clock > ?', [
      Math.floor(now / 1000) - 1,
      upTo - TICKETS,
      upTo,
      Math.floor(future / 1000),
    ]);
    if (mended === 0) return;
  }
}

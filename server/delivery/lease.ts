import { randomUUID } from 'node:crypto';
import type { Transaction } from '../database/database.js';
import { endExpiredLeases, endLease, holdsLease, LEASE_MS, renewLease, startLease } from '../store/leases.js';

const RENEW_MS = 2000;
/** Allows for the time between our last check and the write, and for the error in our idea of the database's clock. */
const MARGIN_MS = 1000;

/** A bridge's right to its deliveries. A bridge that lost it starts again under a new ID. */
export interface Lease {
  readonly bridgeid: string;
  readonly takenAt: number;
  readonly renewedAt: number;
}

export function isValid(lease: Lease | undefined, now: number): lease is Lease {
  return lease !== undefined && now < lease.renewedAt + LEASE_MS - MARGIN_MS;
}

/**
 * Keeps or takes a lease, and now and then frees the deliveries of bridges that have let theirs run out. A transaction
 * that records anything renews it, so a database that has lost such a transaction has lost the lease too.
 */
export async function keepLease(
  tx: Transaction,
  lease: Lease | undefined,
  recording: boolean,
): Promise<{ lease: Lease; freed: number }> {
  const now = tx.now();
  const sameRound = lease !== undefined && Math.floor(now / RENEW_MS) === Math.floor(lease.renewedAt / RENEW_MS);
  if (lease) {
    const renewed = sameRound && !recording ? lease : { ...lease, renewedAt: now };
    const expires = lease.renewedAt + LEASE_MS;
    const isHeld = await (renewed === lease
      ? holdsLease(tx, lease.bridgeid, expires)
      : renewLease(tx, lease.bridgeid, expires, now + LEASE_MS));
    if (isHeld) return { lease: renewed, freed: sameRound ? 0 : await endExpiredLeases(tx) };
    await endLease(tx, lease.bridgeid);
  }
  const fresh = { bridgeid: randomUUID(), takenAt: now, renewedAt: now };
  await startLease(tx, fresh.bridgeid, now + LEASE_MS);
  return { lease: fresh, freed: await endExpiredLeases(tx) };
}

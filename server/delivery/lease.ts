import { randomUUID } from 'node:crypto';
import type { Transaction } from '../store/database.js';
import { endExpiredLeases, holdsLease, LEASE_MS, renewLease, takeLease } from '../store/leases.js';

const RENEW_MS = 2000;
/** Allows for the time between our last check and the write, and for the error in our idea of the database's clock. */
const MARGIN_MS = 1000;

/** A bridge's right to its deliveries. A bridge that lost it starts again under a new ID. */
export interface Lease {
  readonly bridgeid: string;
  readonly renewedAt: number;
}

export function isValid(lease: Lease | undefined, now: number): lease is Lease {
  return lease !== undefined && now < lease.renewedAt + LEASE_MS - MARGIN_MS;
}

/** Keeps or takes a lease, and now and then frees the deliveries of bridges that have let theirs run out. */
export async function keepLease(tx: Transaction, lease: Lease | undefined): Promise<{ lease: Lease; freed: number }> {
  const now = tx.now();
  const fresh = lease && now >= lease.renewedAt && now < lease.renewedAt + RENEW_MS;
  if (fresh && (await holdsLease(tx, lease.bridgeid))) return { lease, freed: 0 };
  const renewed = lease && (await renewLease(tx, lease.bridgeid));
  const bridgeid = renewed ? lease.bridgeid : randomUUID();
  if (!renewed) await takeLease(tx, bridgeid);
  return { lease: { bridgeid, renewedAt: now }, freed: await endExpiredLeases(tx) };
}

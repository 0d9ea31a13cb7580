import type { Transaction } from '../database/database.js';
import { holdsLease } from './leases.js';
import { readState, writeState } from './state.js';

/** Work that only one bridge does at a time. A bridge loses it with its lease. */
export type Duty = 'sync' | 'tell';

export async function takeDuty(tx: Transaction, duty: Duty, bridgeid: string): Promise<boolean> {
  const holder = await readState(tx, `duty:${duty}`);
  if (holder !== undefined && holder !== bridgeid && (await holdsLease(tx, holder))) return false;
  await writeState(tx, `duty:${duty}`, bridgeid);
  return holdsLease(tx, bridgeid);
}

export async function releaseDuty(tx: Transaction, duty: Duty, bridgeid: string): Promise<void> {
  await tx.run('DELETE FROM remedy_state WHERE name = ? AND value = ?', [`duty:${duty}`, bridgeid]);
}

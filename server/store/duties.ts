import type { Sql, Transaction } from './database.js';
import { holdsLease } from './leases.js';
import { readState, writeState } from './state.js';

/** Work that only one bridge does at a time. It stays with that bridge for as long as its lease lasts. */
export type Duty = 'sync' | 'tell';

export async function dutyHolder(sql: Sql, duty: Duty): Promise<string | undefined> {
  const bridgeid = await readState(sql, `duty:${duty}`);
  return bridgeid !== undefined && (await holdsLease(sql, bridgeid)) ? bridgeid : undefined;
}

export async function takeDuty(tx: Transaction, duty: Duty, bridgeid: string): Promise<boolean> {
  const holder = await dutyHolder(tx, duty);
  if (holder !== undefined) return holder === bridgeid;
  await writeState(tx, `duty:${duty}`, bridgeid);
  return holdsLease(tx, bridgeid);
}

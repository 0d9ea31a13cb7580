import { isArriving, type DeliveryKind, type DeliveryState } from '../core/delivery.js';
import type { Sql, Transaction } from '../database/database.js';
import { column, countOf, ids, rowsIn, runIn } from '../database/values.js';
import { pluck } from '../util/collections.js';
import { markUnreported } from './attempts.js';
import { joinLanes, releaseLanes, wakeLanes } from './lanes.js';
import { unpackPayload } from './payload.js';
import { withdrawTicket } from './tickets.js';
import { forgetTroubles } from './troubles.js';

export type Listing = 'pending' | 'failed';

export interface QueueEntry {
  readonly id: string;
  readonly state: Listing;
  readonly kind: DeliveryKind;
  readonly eventid: string;
  readonly host: string;
  readonly subject: string;
  readonly attempts: number;
  /** When it was taken in, in seconds since the epoch. */
  readonly clock: number;
  readonly reason: string;
}

interface Row {
  deliveryid: string;
  state: DeliveryState;
  kind: DeliveryKind;
  eventid: string;
  triggerid: string;
  payload: string;
  attempts: number;
  created: string;
  reason: string;
  action: string;
  externalid: string;
}

const STATES: Record<Listing, DeliveryState[]> = { pending: ['waiting', 'ready', 'running'], failed: ['failed'] };

/** The oldest deliveries of one listing. */
export async function listDeliveries(sql: Sql, listing: Listing, limit: number): Promise<QueueEntry[]> {
  const query = `SELECT d.deliveryid, state, kind, eventid, payload, attempts, created, reason
    FROM (SELECT deliveryid FROM remedy_delivery FORCE INDEX (remedy_delivery_2) WHERE state IN (?)
          ORDER BY deliveryid LIMIT ?) oldest
    JOIN remedy_delivery d ON d.deliveryid = oldest.deliveryid ORDER BY d.deliveryid`;
  const rows = await sql.rows<Row>(query, [STATES[listing], limit]);
  return rows.map(({ deliveryid, kind, eventid, payload, attempts, created, reason }) => {
    const { host = '', subject = '' } = unpackPayload(payload).variables;
    const clock = Math.floor(Number(created) / 1000);
    return { id: deliveryid, state: listing, kind, eventid, host, subject, attempts, clock, reason };
  });
}

export function countDeliveries(sql: Sql, listing: Listing): Promise<number> {
  return countOf(sql, 'remedy_delivery WHERE state IN (?)', [STATES[listing]]);
}

export function failedDeliveryIds(sql: Sql): Promise<string[]> {
  return column(sql, "SELECT deliveryid FROM remedy_delivery WHERE state = 'failed' ORDER BY deliveryid");
}

/**
 * Puts failed deliveries back in their old places, and makes pending ones due now. With `force`, a write of unknown
 * outcome is taken not to have happened. Returns those that it could retry.
 */
export async function retryDeliveries(
  tx: Transaction,
  deliveryids: readonly string[],
  force = false,
): Promise<string[]> {
  const rows = await inStates(tx, deliveryids, ['failed', 'waiting', 'ready']);
  for (const row of rows) if (row.state === 'failed') await requeue(tx, row);
  const retried = pluck(rows, 'deliveryid');
  await runIn(tx, 'UPDATE remedy_delivery SET due = 0 WHERE deliveryid IN (?)', ids(retried));
  if (force) {
    const forget =
      "UPDATE remedy_delivery SET intent = NULL, unknown_since = NULL, state = 'waiting' WHERE deliveryid IN (?)";
    await runIn(tx, forget, ids(retried));
    // Without an open write they keep no lane against an older delivery.
    await releaseLanes(tx, retried, []);
  }
  return retried;
}

/** Puts held deliveries back in their old places. */
export async function releaseDeliveries(tx: Transaction, deliveryids: readonly string[]): Promise<void> {
  for (const row of await inStates(tx, deliveryids, ['held'])) await requeue(tx, row);
}

async function requeue(tx: Transaction, failed: Row): Promise<void> {
  const lanesIn = ({ payload }: Row): string[] => unpackPayload(payload).lanes;
  // The event's recovery and updates found no incident to write to, and now there will be one.
  const query = `SELECT deliveryid, payload FROM remedy_delivery FORCE INDEX (remedy_delivery_3)
    WHERE eventid = ? AND triggerid = ? AND deliveryid > ?
      AND state = 'done' AND action = 'nothing' AND kind IN ('recovery', 'update')`;
  const followers = await tx.rows<Row>(query, [
    BigInt(failed.eventid),
    BigInt(failed.triggerid),
    BigInt(failed.deliveryid),
  ]);
  for (const row of [failed, ...followers]) {
    await tx.run(
      "UPDATE remedy_delivery SET state = 'waiting', action = '', externalid = '' WHERE deliveryid = ?",
      ids([row.deliveryid]),
    );
    await joinLanes(tx, row.deliveryid, lanesIn(row));
  }
  await wakeLanes(tx, [failed, ...followers].flatMap(lanesIn));
}

/** Gives up deliveries that are not running. Returns those that it found. */
export async function dropDeliveries(tx: Transaction, deliveryids: readonly string[]): Promise<string[]> {
  const rows = await inStates(tx, deliveryids, ['failed', 'waiting', 'ready']);
  for (const row of rows) if (isArriving(row)) await withdrawTicket(tx, row, row.externalid);
  const found = pluck(rows, 'deliveryid');
  const statement = `UPDATE remedy_delivery SET state = 'dropped', priority = 0, due = ${tx.now()},
      reason = LEFT(TRIM(CONCAT('Dropped from the queue by an administrator. ', reason)), 2048)
    WHERE deliveryid IN (?)`;
  await runIn(tx, statement, ids(found));
  await releaseLanes(tx, found, found);
  await forgetTroubles(tx, found);
  await markUnreported(tx, found);
  return found;
}

async function inStates(sql: Sql, deliveryids: readonly string[], states: DeliveryState[]): Promise<Row[]> {
  const query =
    'SELECT deliveryid, state, eventid, triggerid, payload, action, externalid FROM remedy_delivery WHERE deliveryid IN (?) ORDER BY deliveryid';
  return (await rowsIn<Row>(sql, query, ids(deliveryids))).filter(({ state }) => states.includes(state));
}

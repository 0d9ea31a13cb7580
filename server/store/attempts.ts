import { PRIORITY, type Attempt } from '../core/delivery.js';
import type { Sql, Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { columnIn, ids, idsOf, rowsIn, runIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';

export interface Intent {
  readonly deliveryid: string;
  /** `null` where an earlier write was not found, and the delivery has to stand back before it makes another. */
  readonly intent: string | null;
}

/** Those of these deliveries that the bridge still holds. Whatever it did for the others is stale. */
export async function stillHeld(tx: Transaction, bridgeid: string, deliveryids: string[]): Promise<Set<string>> {
  const query = 'SELECT deliveryid, bridgeid FROM remedy_delivery WHERE deliveryid IN (?)';
  const rows = await rowsIn<{ deliveryid: string; bridgeid: string | null }>(tx, query, ids(deliveryids));
  return new Set(rows.filter((row) => row.bridgeid === bridgeid).map(({ deliveryid }) => deliveryid));
}

/** Notes the writes that are about to be made, so that whoever takes over after a crash looks for them. */
export async function recordIntents(tx: Transaction, intents: readonly Intent[]): Promise<void> {
  const statement = 'UPDATE remedy_delivery SET intent = ?, unknown_since = NULL WHERE deliveryid IN (?)';
  for (const [intent, group] of groupBy(intents, ({ intent }) => intent)) {
    await tx.run(statement, [intent, idsOf(group, 'deliveryid')]);
  }
}

export async function markUnreported(tx: Transaction, deliveryids: readonly string[]): Promise<void> {
  await runIn(tx, 'UPDATE remedy_alert SET unreported = 1 WHERE deliveryid IN (?)', ids(deliveryids));
}

// An upsert of rows that all exist is the one statement with which every database gives each row its own values.
export async function updateDeliveries(tx: Transaction, attempts: readonly Attempt[]): Promise<void> {
  const unchanged = { kind: '', eventid: 0, triggerid: 0, payload: '', created: 0 };
  const rows = attempts.map(({ delivery, outcome }) => {
    const { state, uncertain, trouble, reason } = outcome;
    const again = state === 'again' ? outcome : undefined;
    const result = state === 'done' ? outcome : again && (again.place ?? delivery.place);
    return {
      deliveryid: BigInt(delivery.deliveryid),
      marker: delivery.marker,
      bridgeid: null,
      ...unchanged,
      state: again ? 'waiting' : state,
      priority: !again ? PRIORITY.normal : uncertain || trouble ? PRIORITY.troubled : delivery.priority,
      // For a finished delivery, the time from which pruning counts.
      due: again?.due ?? tx.now(),
      attempts: delivery.attempts + (reason === undefined ? 0 : 1),
      intent: uncertain?.intent ?? null,
      unknown_since: uncertain?.since ?? null,
      action: result?.action ?? '',
      externalid: result?.number ?? '',
      reason: (reason ?? delivery.reason).slice(0, 2048),
    };
  });
  await upsertRows(tx, 'remedy_delivery', ['deliveryid'], rows, ['marker', ...Object.keys(unchanged)]);
}

/** Those of these deliveries whose event has an earlier one that waits, as it does once it has been retried. */
export async function withEarlierWaiting(sql: Sql, deliveryids: readonly string[]): Promise<Set<string>> {
  const query = `SELECT STRAIGHT_JOIN d.deliveryid FROM remedy_delivery d JOIN remedy_delivery p FORCE INDEX (remedy_delivery_3)
      ON p.eventid = d.eventid AND p.triggerid = d.triggerid AND p.deliveryid < d.deliveryid
    WHERE d.deliveryid IN (?) AND p.state = 'waiting' AND p.kind IN ('problem', 'manual', 'update')`;
  return new Set(await columnIn(sql, query, ids(deliveryids)));
}

/** Ends failed or held deliveries that have nothing left to do. One whose write may yet turn up stays. */
export async function settleDeliveries(tx: Transaction, deliveryids: readonly string[], reason: string): Promise<void> {
  if (deliveryids.length === 0) return;
  const statement = `UPDATE remedy_delivery SET state = 'done', action = 'nothing', due = ?, reason = LEFT(CONCAT(?, ' ', reason), 2048)
    WHERE deliveryid IN (?) AND state IN ('failed', 'held') AND (intent IS NULL OR EXISTS (SELECT 1 FROM remedy_trouble t
      WHERE t.deliveryid = remedy_delivery.deliveryid AND t.refused = remedy_delivery.unknown_since))`;
  await tx.run(statement, [tx.now(), reason, ids(deliveryids)]);
  await markUnreported(tx, deliveryids);
}

import { PRIORITY, type Attempt } from '../core/delivery.js';
import type { Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { ids, rowsIn, runIn } from '../database/values.js';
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
  for (const [intent, group] of groupBy(intents, ({ intent }) => intent)) {
    await tx.run('UPDATE remedy_delivery SET intent = ?, unknown_since = NULL WHERE deliveryid IN (?)', [
      intent,
      ids(group.map(({ deliveryid }) => deliveryid)),
    ]);
  }
}

export async function markUnreported(tx: Transaction, deliveryids: readonly string[]): Promise<void> {
  await runIn(tx, 'UPDATE remedy_alert SET unreported = 1 WHERE deliveryid IN (?)', ids(deliveryids));
}

// An upsert of rows that all exist is the one statement with which every database gives each row its own values.
export async function updateDeliveries(tx: Transaction, attempts: readonly Attempt[]): Promise<void> {
  const unchanged = { kind: '', eventid: 0, triggerid: 0, payload: '', created: 0 };
  const rows = attempts.map(({ delivery, outcome }) => {
    const again = outcome.state === 'again' ? outcome : undefined;
    const done = outcome.state === 'done' ? outcome : undefined;
    const uncertain = outcome.state === 'done' ? undefined : outcome.uncertain;
    return {
      ...{ deliveryid: BigInt(delivery.deliveryid), marker: delivery.marker, bridgeid: null, ...unchanged },
      state: again ? 'waiting' : outcome.state,
      priority: !again ? PRIORITY.normal : uncertain || outcome.trouble ? PRIORITY.troubled : delivery.priority,
      // For a finished delivery, the time from which pruning counts.
      due: again?.due ?? tx.now(),
      attempts: delivery.attempts + (outcome.reason !== undefined || again?.alone ? 1 : 0),
      intent: uncertain?.intent ?? null,
      unknown_since: uncertain?.since ?? null,
      action: done?.action ?? '',
      externalid: done?.number ?? '',
      reason: (outcome.reason ?? delivery.reason).slice(0, 2048),
    };
  });
  await upsertRows(tx, 'remedy_delivery', ['deliveryid'], rows, ['marker', ...Object.keys(unchanged)]);
}

// The events that a route has kept out of Remedy.
import type { EventRef } from '../core/facts.js';
import type { Sql, Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { idsOf, rowsIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';

/** Reads them, and returns a way to look up each event's rule. */
export async function suppressionsOf(
  sql: Sql,
  events: readonly EventRef[],
): Promise<(event: EventRef) => string | undefined> {
  // The table has no trigger. The delivery shows whether the event's ID has been given out again.
  const query = `SELECT s.eventid, s.rule, (SELECT d.triggerid FROM remedy_delivery d WHERE d.eventid = s.eventid
      AND d.action = 'suppress' ORDER BY d.deliveryid DESC LIMIT 1) AS triggerid
    FROM remedy_suppression s WHERE s.eventid IN (?)`;
  const rows = await rowsIn<{ eventid: string; rule: string; triggerid: string | null }>(
    sql,
    query,
    idsOf(events, 'eventid'),
  );
  const byEvent = indexBy(rows, ({ eventid }) => eventid);
  return ({ eventid, triggerid }) => {
    const row = byEvent.get(eventid);
    return (row?.triggerid ?? triggerid) === triggerid ? row?.rule : undefined;
  };
}

export function storeSuppressions(tx: Transaction, rows: readonly { eventid: string; rule: string }[]): Promise<void> {
  return upsertRows(tx, 'remedy_suppression', ['eventid'], rows);
}

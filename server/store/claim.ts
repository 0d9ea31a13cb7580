import { PRIORITY, type Delivery, type DeliveryKind } from '../core/delivery.js';
import type { EventVariables } from '../core/event.js';
import { groupBy } from '../util/collections.js';
import type { Transaction } from './database.js';
import { lanesOf } from './lanes.js';
import { linksOf } from './tickets.js';
import { ids, rowsIn } from './values.js';

interface Row {
  deliveryid: string;
  marker: string;
  kind: DeliveryKind;
  eventid: string;
  triggerid: string;
  acknowledgeid: string | null;
  payload: string;
  priority: number;
  attempts: number;
  intent: string | null;
  unknown_since: string | null;
}

/** How many deliveries a bridge can take: `total` of any priority, or `operator` of the highest. */
export interface Room {
  readonly total: number;
  readonly operator: number;
}

/** Gives a bridge the deliveries that are due, most urgent and oldest first. */
export async function claim(tx: Transaction, bridgeid: string, room: Room): Promise<Delivery[]> {
  const limit = Math.max(room.total, room.operator);
  if (limit <= 0) return [];
  const due = (priority: number, count: number): string =>
    `(SELECT deliveryid, priority, due FROM remedy_delivery FORCE INDEX (remedy_delivery_2)
      WHERE state = 'ready' AND priority = ${priority} AND due <= ${tx.now()}
      ORDER BY due, deliveryid LIMIT ${Math.max(count, 0)})`;
  const found = await tx.rows<{ deliveryid: string; priority: number }>(
    `${due(PRIORITY.operator, limit)} UNION ALL ${due(PRIORITY.uncertain, room.total)}
     UNION ALL ${due(PRIORITY.normal, room.total)} ORDER BY priority DESC, due, deliveryid`,
  );
  const chosen = found
    .filter(({ priority }, at) => at < room.total || priority === PRIORITY.operator)
    .map(({ deliveryid }) => deliveryid);
  if (chosen.length === 0) return [];

  await tx.run("UPDATE remedy_delivery SET state = 'running', bridgeid = ? WHERE deliveryid IN (?)", [
    bridgeid,
    ids(chosen),
  ]);
  const rows = await rowsIn<Row>(
    tx,
    `SELECT deliveryid, marker, kind, eventid, triggerid, acknowledgeid, payload, priority, attempts, intent,
       unknown_since FROM remedy_delivery WHERE deliveryid IN (?) ORDER BY deliveryid`,
    ids(chosen),
  );
  const places = groupBy(await lanesOf(tx, chosen), ({ deliveryid }) => deliveryid);
  const links = await linksOf(tx, rows);
  return rows.map(({ payload, intent, unknown_since, acknowledgeid, ...row }) => ({
    ...row,
    acknowledgeid: acknowledgeid ?? undefined,
    variables: (JSON.parse(payload) as { variables: EventVariables }).variables,
    lanes: (places.get(row.deliveryid) ?? []).map(({ lane }) => lane),
    uncertain: intent === null ? undefined : { intent, since: Number(unknown_since ?? tx.now()) },
    links: links(row),
  }));
}

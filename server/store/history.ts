// What people read of the past. It is pruned, so no decision goes by it.
import type { Delivery } from '../core/delivery.js';
import { eventKey, type DeliveryFacts, type EventRef } from '../core/facts.js';
import type { Sql } from '../database/database.js';
import { idsOf, rowsIn } from '../database/values.js';
import { unpackPayload } from './payload.js';

export type PastDelivery = DeliveryFacts & EventRef & Pick<Delivery, 'attempts' | 'variables' | 'redelivery'>;

/** The newest of these events' deliveries, oldest first. One that resolves an incident has no trigger. */
export async function pastDeliveries(sql: Sql, events: readonly EventRef[], limit: number): Promise<PastDelivery[]> {
  const query = `SELECT * FROM remedy_delivery FORCE INDEX (remedy_delivery_3) WHERE eventid IN (?) ORDER BY deliveryid DESC LIMIT ${limit}`;
  const rows = await rowsIn<PastDelivery & Record<'created' | 'due' | 'payload', string>>(
    sql,
    query,
    idsOf(events, 'eventid'),
  );
  const wanted = new Set(events.map(eventKey));
  return rows
    .filter((row) => row.kind === 'resolve' || wanted.has(eventKey(row)))
    .map((row) => ({ ...row, ...unpackPayload(row.payload), createdAt: Number(row.created), dueAt: Number(row.due) }))
    .reverse();
}

/** For an event that Zabbix has purged. */
export async function rememberedEvent(sql: Sql, eventid: string): Promise<EventRef | undefined> {
  const query = `SELECT eventid, triggerid FROM ticket WHERE eventid = ?
    UNION SELECT eventid, triggerid FROM remedy_delivery WHERE eventid = ? AND kind <> 'resolve'`;
  return (await sql.rows<EventRef>(query, [BigInt(eventid), BigInt(eventid)])).at(-1);
}

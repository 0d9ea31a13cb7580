import { isFinished, PRIORITY, type NewDelivery, type Progress } from '../core/delivery.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertRows, upsertRows, type Row } from '../database/insert.js';
import { columnIn, ids, idsOf, rowsIn, runIn } from '../database/values.js';
import { indexBy, pluck, unique } from '../util/collections.js';
import { appendToLanes, queueBehindOthers } from './lanes.js';
import { packVariables } from './payload.js';

type AlertRef = Readonly<Record<'alertid' | 'eventid', string>>;
type Stored = Progress & { readonly marker: string };

/** A delivery with its variables as they are stored. */
export type PackedDelivery = Omit<NewDelivery, 'variables'> & { readonly json: string };

/** For an event's texts this takes time, so do it before taking the lock. */
export function pack({ variables, ...delivery }: NewDelivery): PackedDelivery {
  return { ...delivery, json: packVariables({ ...delivery, variables }) };
}

/** Stores the deliveries that are not there yet, in order. Returns the progress of all, by marker. */
export async function enqueue(tx: Transaction, deliveries: readonly PackedDelivery[]): Promise<Map<string, Progress>> {
  const stored = await byMarker(tx, deliveries);
  const seen = new Set(stored.keys());
  const fresh = deliveries.filter(({ marker }) => !seen.has(marker) && seen.add(marker));
  const rows = fresh.map((delivery) => toRow(delivery, tx.now()));
  await insertRows(tx, 'remedy_delivery', rows);
  for (const [marker, progress] of await byMarker(tx, fresh)) stored.set(marker, progress);

  const places = fresh.flatMap(({ marker, lanes }) =>
    lanes.map((lane) => ({ lane, deliveryid: stored.get(marker)?.deliveryid ?? '' })),
  );
  await appendToLanes(tx, places);
  await queueBehindOthers(tx, pluck(places, 'deliveryid'));
  const ofOperators = fresh.filter(({ priority }) => priority === PRIORITY.operator);
  await hurryLanes(tx, pluck(ofOperators, 'lanes').flat());
  const alerts = deliveries.flatMap(({ alert, marker }) => {
    const progress = stored.get(marker);
    if (!alert || !progress) return [];
    const { alertid, eventid } = alert;
    return { alertid, eventid, deliveryid: progress.deliveryid, unreported: Number(isFinished(progress.state)) };
  });
  await upsertRows(tx, 'remedy_alert', ['alertid'], alerts, ['unreported']);
  return stored;
}

function toRow(delivery: PackedDelivery, now: number): Row {
  const { marker, kind, eventid, triggerid, priority, key, json, lanes, alert } = delivery;
  return {
    ...{ marker, kind, eventid, triggerid, priority, state: 'ready' },
    acknowledgeid: delivery.acknowledgeid ?? null,
    source_key: key ? Buffer.from(key.text) : null,
    payload: `{"variables":${json},"lanes":${JSON.stringify(lanes)}}`,
    due: delivery.due ?? now,
    created: alert ? Math.min(now, alert.clock * 1000) : now,
  };
}

async function byMarker(sql: Sql, deliveries: readonly PackedDelivery[]): Promise<Map<string, Stored>> {
  const query = 'SELECT marker, deliveryid, state, action, externalid, reason FROM remedy_delivery WHERE marker IN (?)';
  const rows = await rowsIn<Stored>(sql, query, unique(pluck(deliveries, 'marker')));
  return indexBy(rows, ({ marker }) => marker);
}

/** An operator's delivery cannot overtake those in its lanes, so it takes them along. Only a failure's pause stays. */
export async function hurryLanes(tx: Transaction, lanes: readonly string[]): Promise<void> {
  const query = `SELECT DISTINCT l.deliveryid FROM remedy_lane l STRAIGHT_JOIN remedy_delivery d ON d.deliveryid = l.deliveryid
    WHERE l.lane IN (?) AND d.priority <> ${PRIORITY.operator}`;
  const hurry = `UPDATE remedy_delivery SET due = CASE WHEN priority = ${PRIORITY.normal} THEN LEAST(due, ${tx.now()}) ELSE due END,
    priority = ${PRIORITY.operator} WHERE deliveryid IN (?)`;
  await runIn(tx, hurry, ids(await columnIn(tx, query, unique(lanes))));
}

/** Notes that these alerts get no delivery. Returns the IDs of those that nobody had dealt with. */
export async function notePassedOver(tx: Transaction, alerts: readonly AlertRef[]): Promise<Set<string>> {
  const query = 'SELECT alertid, eventid FROM remedy_alert WHERE alertid IN (?)';
  const known = await rowsIn<AlertRef>(tx, query, idsOf(alerts, 'alertid'));
  const eventOf = indexBy(known, ({ alertid }) => alertid);
  const fresh = alerts.filter(({ alertid, eventid }) => eventOf.get(alertid)?.eventid !== eventid);
  const rows = fresh.map(({ alertid, eventid }) => ({ alertid, eventid, deliveryid: 0, unreported: 0 }));
  await upsertRows(tx, 'remedy_alert', ['alertid'], rows);
  return new Set(pluck(fresh, 'alertid'));
}

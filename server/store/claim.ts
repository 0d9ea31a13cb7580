import { PRIORITY, type Delivery, type DeliveryKind, type OpenWrite, type Place } from '../core/delivery.js';
import type { Standing, Trouble } from '../core/trouble.js';
import type { Transaction } from '../database/database.js';
import { column, ids, rowsIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';
import { lanesOf } from './lanes.js';
import { unpackPayload } from './payload.js';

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
  created: string;
  reason: string;
  action: Place['action'] | '';
  externalid: string;
  intent: string | null;
  unknown_since: string | null;
  /** The rest is null for a delivery that has met no trouble. */
  standing: Standing | null;
  spent: string | null;
  counted: string | null;
  sent: string | null;
  refused: string | null;
  doubted: number | null;
}

/** How many deliveries of each priority a bridge can take. */
export type Capacities = Readonly<Record<keyof typeof PRIORITY, number>>;

/**
 * Gives a bridge the deliveries that are due, oldest first. What it returns unpacks them, which is no work to do while
 * holding the lock.
 */
export async function claimDue(tx: Transaction, bridgeid: string, room: Capacities): Promise<() => Delivery[]> {
  const now = tx.now();
  const selections = (['operator', 'troubled', 'normal'] as const)
    .filter((name) => room[name] > 0)
    .map(
      (name) => `(SELECT deliveryid FROM remedy_delivery FORCE INDEX (remedy_delivery_2)
        WHERE state = 'ready' AND priority = ${PRIORITY[name]} AND due <= ${now}
        ORDER BY due, deliveryid LIMIT ${room[name]})`,
    );
  return take(tx, bridgeid, selections.length > 0 ? await column(tx, selections.join(' UNION ALL ')) : []);
}

/** The same for these very deliveries. */
export async function take(tx: Transaction, bridgeid: string, chosen: readonly string[]): Promise<() => Delivery[]> {
  if (chosen.length === 0) return () => [];
  const now = tx.now();
  const statement = "UPDATE remedy_delivery SET state = 'running', bridgeid = ? WHERE deliveryid IN (?)";
  await tx.run(statement, [bridgeid, ids(chosen)]);
  const query = `SELECT d.deliveryid, marker, kind, eventid, triggerid, acknowledgeid, payload, priority, attempts, created, reason,
      action, externalid, intent, unknown_since, standing, spent, counted, sent, refused, doubted
    FROM remedy_delivery d LEFT JOIN remedy_trouble t ON t.deliveryid = d.deliveryid
    WHERE d.deliveryid IN (?) ORDER BY d.deliveryid`;
  const rows = await rowsIn<Row>(tx, query, ids(chosen));
  const places = groupBy(await lanesOf(tx, chosen), ({ deliveryid }) => deliveryid);
  const lanesIn = ({ deliveryid }: Row): string[] => (places.get(deliveryid) ?? []).map(({ lane }) => lane);
  return () => rows.map((row) => toDelivery(row, lanesIn(row), now));
}

function toDelivery(row: Row, lanes: string[], now: number): Delivery {
  const { deliveryid, marker, kind, eventid, triggerid, priority, attempts, reason } = row;
  return {
    ...unpackPayload(row.payload),
    deliveryid,
    marker,
    kind,
    eventid,
    triggerid,
    priority,
    attempts,
    reason,
    lanes,
    acknowledgeid: row.acknowledgeid ?? undefined,
    createdAt: Math.min(Number(row.created), now),
    place: row.externalid === '' || row.action === '' ? undefined : { number: row.externalid, action: row.action },
    uncertain: openWriteIn(row, now),
    trouble: troubleIn(row),
  };
}

function openWriteIn({ intent, unknown_since, sent, refused, created }: Row, now: number): OpenWrite | undefined {
  if (intent === null) return undefined;
  const since = Math.min(Number(unknown_since ?? now), now);
  // After a crash nobody has noted when the write was sent. A time in the future is from a clock that was set back.
  const sentAfter = Math.min(Number(sent !== null && Number(sent) <= now ? sent : created), since);
  return { intent, since, sentAfter, refused: refused !== null && refused === unknown_since };
}

function troubleIn({ standing, spent, counted, doubted }: Row): Trouble | undefined {
  if (standing === null) return undefined;
  const countedTo = counted === null ? undefined : Number(counted);
  return { standing, spentMs: Number(spent), countedTo, doubted: doubted === 1 };
}

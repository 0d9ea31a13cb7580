// Claiming the deliveries that wait one behind the other for an incident, so that they can share work notes.

import { laneOf, type Delivery, type DeliveryKind, type DeliveryState } from '../core/delivery.js';
import type { Sql, Transaction } from '../database/database.js';
import { ids, rowsForEach } from '../database/values.js';
import { groupBy, indexBy, pluck, unique } from '../util/collections.js';
import { recordIntents } from './attempts.js';
import { take } from './claim.js';
import { appendToLanes, joinLanes, lanesOf, type LanePlace } from './lanes.js';

/** The deliveries that are to be claimed together, with the intent to write to one incident. */
export interface Batch {
  readonly number: string;
  /** Where they wait, if not in the incident's own lane. */
  readonly lanes: readonly string[];
  readonly limit: number;
}

interface Row {
  deliveryid: string;
  state: DeliveryState;
  kind: DeliveryKind;
  intent: string | null;
  due: string;
  size: number | string;
}

/** Of their stored variables. A bridge holds no more than this for one batch. */
const CHARACTERS = 4_000_000;

/** Those of these lanes in which more than `count` deliveries wait. */
export async function crowdedLanes(sql: Sql, lanes: readonly string[], count: number): Promise<Set<string>> {
  const query = `SELECT lane FROM remedy_lane WHERE lane = ? ORDER BY deliveryid LIMIT 1 OFFSET ${count}`;
  return new Set((await rowsForEach<{ lane: string }>(sql, query, unique(lanes))).map(({ lane }) => lane));
}

/**
 * Gives a bridge the oldest of a batch, up to the first that has to wait for something else. Each gets its place in the
 * incident's lane, and the intent to write to that incident.
 */
export async function claimBatch(tx: Transaction, bridgeid: string, batch: Batch): Promise<() => Delivery[]> {
  const lane = laneOf('incident', batch.number);
  const idle = await idleAtFront(tx, { ...batch, lanes: unique([...batch.lanes, lane]) });
  const places = await lanesOf(tx, idle);
  const chosen = await withNoneBetween(tx, idle, [...places, ...idle.map((deliveryid) => ({ lane, deliveryid }))]);
  const [first] = chosen;
  if (first === undefined) return () => [];

  const inLane = new Set(places.filter((place) => place.lane === lane).map(({ deliveryid }) => deliveryid));
  if (!inLane.has(first) && !(await joinLanes(tx, first, [lane]))) {
    await tx.run("UPDATE remedy_delivery SET state = 'waiting' WHERE deliveryid = ?", ids([first]));
    return () => [];
  }
  const joining = chosen.flatMap((deliveryid) => (inLane.has(deliveryid) ? [] : { lane, deliveryid }));
  await appendToLanes(tx, joining);
  const deliveries = await take(tx, bridgeid, chosen);
  const intents = chosen.map((deliveryid) => ({ deliveryid, intent: batch.number }));
  await recordIntents(tx, intents);
  return deliveries;
}

/** The oldest in these lanes, for as long as each is an event's, is due, and has no other write open. */
async function idleAtFront(sql: Sql, { number, lanes, limit }: Batch): Promise<string[]> {
  const query = `SELECT d.deliveryid, d.state, d.kind, d.intent, d.due, LENGTH(d.payload) AS size
    FROM (SELECT deliveryid FROM remedy_lane WHERE lane = ? ORDER BY deliveryid LIMIT ${limit}) l
    STRAIGHT_JOIN remedy_delivery d ON d.deliveryid = l.deliveryid`;
  const rows = await rowsForEach<Row>(sql, query, lanes);
  const distinct = [...indexBy(rows, ({ deliveryid }) => deliveryid).values()];
  const oldest = distinct.sort((a, b) => Number(BigInt(a.deliveryid) - BigInt(b.deliveryid))).slice(0, limit);
  const idle: string[] = [];
  let characters = 0;
  for (const { deliveryid, state, kind, intent, due, size } of oldest) {
    const isIdle = state !== 'running' && (intent ?? number) === number && Number(due) <= sql.now();
    if (!isIdle || kind === 'resolve' || kind === 'audit' || characters > CHARACTERS) break;
    characters += Number(size);
    idle.push(deliveryid);
  }
  return idle;
}

/** These deliveries, up to the first that has any other ahead of it in one of its places. */
async function withNoneBetween(
  sql: Sql,
  deliveryids: readonly string[],
  places: readonly LanePlace[],
): Promise<string[]> {
  if (deliveryids.length === 0) return [];
  const lanes = unique(pluck(places, 'lane'));
  const own = ids(deliveryids);
  const query = `SELECT lane, MIN(deliveryid) AS deliveryid FROM remedy_lane
    WHERE lane IN (?) AND deliveryid < ? AND deliveryid NOT IN (?) GROUP BY lane
    UNION ALL SELECT lane, 0 FROM remedy_keeper WHERE lane IN (?)`;
  const others = await sql.rows<LanePlace>(query, [lanes, own.at(-1), own, lanes]);
  const othersIn = groupBy(others, ({ lane }) => lane);
  const isBehind = ({ lane, deliveryid }: LanePlace): boolean =>
    (othersIn.get(lane) ?? []).some((other) => BigInt(other.deliveryid) < BigInt(deliveryid));
  const behind = new Set(places.filter(isBehind).map(({ deliveryid }) => deliveryid));
  const end = deliveryids.findIndex((deliveryid) => behind.has(deliveryid));
  return deliveryids.slice(0, end < 0 ? undefined : end);
}

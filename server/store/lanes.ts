// A lane is a queue of the unfinished deliveries that share a trigger, an incident or a key. A delivery is `ready` only
// while it is the oldest in all its lanes, so claiming never has to look at the ones that wait.
import { groupBy, unique } from '../util/collections.js';
import type { Sql, Transaction } from './database.js';
import { ids, insertRows, rowsForEach, rowsIn, runIn } from './values.js';

export interface Place {
  readonly lane: string;
  readonly deliveryid: string;
}

export function lanesOf(sql: Sql, deliveryids: readonly string[]): Promise<Place[]> {
  return rowsIn<Place>(sql, 'SELECT lane, deliveryid FROM remedy_lane WHERE deliveryid IN (?)', ids(deliveryids));
}

/** Puts new deliveries at the end of their lanes. */
export async function appendToLanes(tx: Transaction, places: readonly Place[]): Promise<void> {
  const rows = places.map(({ lane, deliveryid }) => [lane, BigInt(deliveryid)]);
  await insertRows(tx, 'INSERT IGNORE INTO remedy_lane (lane, deliveryid) VALUES ?', rows);
}

/** Gives an older delivery its place in further lanes, ahead of younger ones. Returns whether it may run now. */
export async function joinLanes(tx: Transaction, deliveryid: string, lanes: readonly string[]): Promise<boolean> {
  const before = [...(await headsOf(tx, lanes)).values()];
  await appendToLanes(
    tx,
    lanes.map((lane) => ({ lane, deliveryid })),
  );
  const younger = before.filter((head) => BigInt(head) > BigInt(deliveryid));
  await runIn(
    tx,
    "UPDATE remedy_delivery SET state = 'waiting' WHERE deliveryid IN (?) AND state = 'ready'",
    ids(younger),
  );
  if (before.length === 0) return true;
  if (before.some((head) => BigInt(head) < BigInt(deliveryid))) return false;
  return !(await runningPlaces(tx)).some((place) => place.deliveryid !== deliveryid && lanes.includes(place.lane));
}

/** Lets the next go in the lanes of deliveries that have stopped. Those in `finished` also leave their lanes. */
export async function releaseLanes(
  tx: Transaction,
  stopped: readonly string[],
  finished: readonly string[],
): Promise<void> {
  const lanes = (await lanesOf(tx, stopped)).map(({ lane }) => lane);
  await runIn(tx, 'DELETE FROM remedy_lane WHERE deliveryid IN (?)', ids(finished));
  await wakeLanes(tx, lanes);
}

/** Makes the first delivery of each lane ready, where nothing else holds it back. */
export async function wakeLanes(tx: Transaction, lanes: readonly string[]): Promise<void> {
  const heads = await headsOf(tx, lanes);
  const places = await rowsIn<Place>(
    tx,
    `SELECT l.lane, l.deliveryid FROM remedy_delivery d FORCE INDEX (PRIMARY)
     STRAIGHT_JOIN remedy_lane l ON l.deliveryid = d.deliveryid WHERE d.deliveryid IN (?) AND d.state = 'waiting'`,
    ids(heads.values()),
  );
  if (places.length === 0) return;
  const others = places.map(({ lane }) => lane).filter((lane) => !heads.has(lane));
  for (const [lane, head] of await headsOf(tx, others)) heads.set(lane, head);
  // A younger delivery can be running where an older one joined its lane late.
  const busy = new Set((await runningPlaces(tx)).map(({ lane }) => lane));
  const free = [...groupBy(places, ({ deliveryid }) => deliveryid)]
    .filter(([deliveryid, own]) => own.every(({ lane }) => heads.get(lane) === deliveryid && !busy.has(lane)))
    .map(([deliveryid]) => deliveryid);
  await runIn(tx, "UPDATE remedy_delivery SET state = 'ready' WHERE deliveryid IN (?)", ids(free));
}

async function headsOf(sql: Sql, lanes: readonly string[]): Promise<Map<string, string>> {
  const query = 'SELECT lane, deliveryid FROM remedy_lane WHERE lane = ? ORDER BY deliveryid LIMIT 1';
  const heads = await rowsForEach<Place>(sql, query, unique(lanes));
  return new Map(heads.map(({ lane, deliveryid }) => [lane, deliveryid]));
}

function runningPlaces(sql: Sql): Promise<Place[]> {
  return sql.rows<Place>(
    `SELECT l.lane, l.deliveryid FROM remedy_delivery d FORCE INDEX (remedy_delivery_2)
     STRAIGHT_JOIN remedy_lane l ON l.deliveryid = d.deliveryid WHERE d.state = 'running'`,
  );
}

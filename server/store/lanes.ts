// A lane is a queue of the unfinished deliveries that share a trigger, an incident or a key. A delivery is `ready` only
// while it is first in all its lanes, so claiming never has to look at the ones that wait. First is the oldest, unless a
// younger one was already at work when that joined: the younger is then the lane's keeper, until its write is settled.
import type { Sql, Transaction } from '../database/database.js';
import { insertNew } from '../database/insert.js';
import { columnIn, ids, rowsForEach, rowsIn, runIn } from '../database/values.js';
import { groupBy, pluck, unique } from '../util/collections.js';

export interface LanePlace {
  readonly lane: string;
  readonly deliveryid: string;
}

export function lanesOf(sql: Sql, deliveryids: readonly string[]): Promise<LanePlace[]> {
  return rowsIn<LanePlace>(sql, 'SELECT lane, deliveryid FROM remedy_lane WHERE deliveryid IN (?)', ids(deliveryids));
}

/** For a place `own`: a delivery in its lane whose ID compares so, or NULL. It takes one look at the index. */
function anotherInLane(comparison: '<' | '<>'): string {
  return `(SELECT l.deliveryid FROM remedy_lane l WHERE l.lane = own.lane AND l.deliveryid ${comparison} own.deliveryid
    ORDER BY l.deliveryid LIMIT 1)`;
}

/** Makes those of these new deliveries wait that have another ahead of them. */
export async function queueBehindOthers(tx: Transaction, deliveryids: readonly string[]): Promise<void> {
  const query = `SELECT deliveryid FROM remedy_lane own WHERE deliveryid IN (?) AND ${anotherInLane('<')} IS NOT NULL`;
  const waiting = ids(await columnIn(tx, query, ids(deliveryids)));
  await runIn(tx, "UPDATE remedy_delivery SET state = 'waiting' WHERE deliveryid IN (?)", waiting);
}

/** Puts new deliveries at the end of their lanes. */
export async function appendToLanes(tx: Transaction, places: readonly LanePlace[]): Promise<void> {
  const rows = places.map(({ lane, deliveryid }) => ({ lane, deliveryid: BigInt(deliveryid) }));
  await insertNew(tx, 'remedy_lane', ['lane', 'deliveryid'], rows);
}

/** Gives an older delivery its place in further lanes, ahead of younger ones that are idle. Returns whether it is first. */
export async function joinLanes(tx: Transaction, deliveryid: string, lanes: readonly string[]): Promise<boolean> {
  const heads = [...(await headsOf(tx, lanes))];
  const places = lanes.map((lane) => ({ lane, deliveryid }));
  await appendToLanes(tx, places);
  const younger = heads.filter(([, head]) => BigInt(head) > BigInt(deliveryid));
  const youngerIds = ids(younger.map(([, head]) => head));
  const query = `SELECT deliveryid FROM remedy_delivery
    WHERE deliveryid IN (?) AND (state = 'running' OR (state = 'ready' AND intent IS NOT NULL))`;
  const atWork = await columnIn(tx, query, youngerIds);
  const kept = younger.flatMap(([lane, head]) => (atWork.includes(head) ? { lane, deliveryid: BigInt(head) } : []));
  await insertNew(tx, 'remedy_keeper', ['lane'], kept);
  const statement =
    "UPDATE remedy_delivery SET state = 'waiting' WHERE deliveryid IN (?) AND state = 'ready' AND intent IS NULL";
  await runIn(tx, statement, youngerIds);
  return kept.length === 0 && heads.every(([, head]) => BigInt(head) >= BigInt(deliveryid));
}

/** Makes these deliveries leave all their lanes but this one, which they join if they are not in it. */
export async function keepToLane(tx: Transaction, deliveryids: readonly string[], lane: string): Promise<void> {
  const places = await lanesOf(tx, deliveryids);
  const inLane = new Set(places.filter((place) => place.lane === lane).map(({ deliveryid }) => deliveryid));
  for (const deliveryid of deliveryids) if (!inLane.has(deliveryid)) await joinLanes(tx, deliveryid, [lane]);
  const left = places.map((place) => place.lane).filter((other) => other !== lane);
  if (left.length === 0) return;
  for (const table of ['remedy_lane', 'remedy_keeper'])
    await tx.run(`DELETE FROM ${table} WHERE deliveryid IN (?) AND lane <> ?`, [ids(deliveryids), lane]);
  await wakeLanes(tx, left);
}

/** Those of these lanes in which an event's delivery waits. */
export async function busyLanes(sql: Sql, lanes: readonly string[]): Promise<Set<string>> {
  const query = `SELECT DISTINCT l.lane FROM remedy_lane l STRAIGHT_JOIN remedy_delivery d ON d.deliveryid = l.deliveryid
    WHERE l.lane IN (?) AND d.kind <> 'resolve'`;
  return new Set(await columnIn(sql, query, unique(lanes)));
}

/** Lets the next go in the lanes of deliveries that have stopped. Those in `finished` also leave their lanes. */
export async function releaseLanes(
  tx: Transaction,
  stopped: readonly string[],
  finished: readonly string[],
): Promise<void> {
  const query = `SELECT lane, deliveryid, ${anotherInLane('<>')} AS other FROM remedy_lane own WHERE deliveryid IN (?)`;
  const places = await rowsIn<LanePlace & { other: string | null }>(tx, query, ids(stopped));
  const leaving = new Set(finished);
  const lanes = places
    .filter(({ deliveryid, other }) => other !== null || !leaving.has(deliveryid))
    .map(({ lane }) => lane);
  await runIn(tx, 'DELETE FROM remedy_lane WHERE deliveryid IN (?)', ids(finished));
  const statement = `DELETE FROM remedy_keeper WHERE deliveryid IN (?) AND NOT EXISTS (SELECT 1 FROM remedy_delivery d
      WHERE d.deliveryid = remedy_keeper.deliveryid AND d.state = 'waiting' AND d.intent IS NOT NULL)`;
  await runIn(tx, statement, ids(stopped));
  await wakeLanes(tx, lanes);
}

/** Makes the first delivery of each lane ready, where nothing else holds it back. */
export async function wakeLanes(tx: Transaction, lanes: readonly string[]): Promise<void> {
  const heads = await headsOf(tx, lanes);
  const query = `SELECT l.lane, l.deliveryid FROM remedy_delivery d FORCE INDEX (PRIMARY)
    STRAIGHT_JOIN remedy_lane l ON l.deliveryid = d.deliveryid WHERE d.deliveryid IN (?) AND d.state = 'waiting'`;
  const places = await rowsIn<LanePlace>(tx, query, ids(heads.values()));
  if (places.length === 0) return;
  const others = pluck(places, 'lane').filter((lane) => !heads.has(lane));
  for (const [lane, head] of await headsOf(tx, others)) heads.set(lane, head);
  const free = [...groupBy(places, ({ deliveryid }) => deliveryid)]
    .filter(([deliveryid, own]) => own.every(({ lane }) => heads.get(lane) === deliveryid))
    .map(([deliveryid]) => deliveryid);
  await runIn(tx, "UPDATE remedy_delivery SET state = 'ready' WHERE deliveryid IN (?)", ids(free));
}

async function headsOf(sql: Sql, lanes: readonly string[]): Promise<Map<string, string>> {
  const query = 'SELECT lane, deliveryid FROM remedy_lane WHERE lane = ? ORDER BY deliveryid LIMIT 1';
  const oldest = await rowsForEach<LanePlace>(sql, query, unique(lanes));
  const kept = 'SELECT lane, deliveryid FROM remedy_keeper WHERE lane IN (?)';
  const keepers = await rowsIn<LanePlace>(sql, kept, unique(lanes));
  return new Map([...oldest, ...keepers].map(({ lane, deliveryid }) => [lane, deliveryid]));
}

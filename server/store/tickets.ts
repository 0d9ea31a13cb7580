import type { Links } from '../core/delivery.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertRows, upsertRows } from '../database/insert.js';
import { ids, rowsForEach, rowsIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';
import { stormsAmong } from './details.js';

export interface EventRef {
  readonly eventid: string;
  readonly triggerid: string;
}

export interface NewTicket extends EventRef {
  readonly number: string;
  /** Whether this event created the incident. */
  readonly created: boolean;
}

interface Row {
  eventid: string;
  triggerid: string;
  externalid: string;
}

/** Zabbix gives an event ID out again once the newest events are purged. This keeps a ticket `t` from the newcomer. */
export const NOT_REUSED =
  'NOT EXISTS (SELECT 1 FROM events n WHERE n.eventid = t.eventid AND n.objectid <> t.triggerid)';

function keyOf({ eventid, triggerid }: EventRef): string {
  return `${eventid} ${triggerid}`;
}

function ticketsOf(sql: Sql, events: readonly EventRef[]): Promise<Row[]> {
  return rowsIn<Row>(
    sql,
    'SELECT eventid, triggerid, externalid FROM ticket WHERE eventid IN (?) ORDER BY clock, ticketid',
    ids(events.map(({ eventid }) => eventid)),
  );
}

/** The tickets of each incident's newest events, newest first. */
export async function newestTickets(sql: Sql, numbers: readonly string[], limit: number): Promise<Row[]> {
  const query = `SELECT DISTINCT eventid, triggerid, externalid FROM ticket t
    WHERE externalid = ? AND ${NOT_REUSED} ORDER BY eventid DESC LIMIT ${limit}`;
  return (await rowsForEach<Row>(sql, query, numbers)).sort((a, b) => Number(BigInt(b.eventid) - BigInt(a.eventid)));
}

/**
 * The tickets whose problems are told of a change: the open ones, and the last that ended of each trigger. With all of them, a
 * flapping trigger would cost more at each flap. One that has moved on from a storm incident hears no more of it.
 */
export function ticketsToTell(sql: Sql, numbers: readonly string[]): Promise<Row[]> {
  const hasLeftStorm = `EXISTS (SELECT 1 FROM ticket o JOIN remedy_detail s ON s.kind = 'storm'
    WHERE o.eventid = t.eventid AND o.ticketid > t.ticketid AND s.externalid = t.externalid)`;
  return rowsIn(
    sql,
    `SELECT t.externalid, t.triggerid, MAX(t.eventid) AS eventid FROM ticket t
     LEFT JOIN problem p ON p.eventid = t.eventid AND p.r_eventid IS NULL
     WHERE t.externalid IN (?) AND ${NOT_REUSED} AND NOT ${hasLeftStorm}
     GROUP BY t.externalid, t.triggerid, p.eventid`,
    numbers,
  );
}

/** Reads the incidents of these events and of their triggers at once, and returns a way to look each up. */
export async function incidentsOf(sql: Sql, events: readonly EventRef[]): Promise<(event: EventRef) => Links> {
  const linked = indexBy(await ticketsOf(sql, events), keyOf);
  const newest = await rowsIn<Omit<Row, 'eventid'>>(
    sql,
    `SELECT g.triggerid, (SELECT externalid FROM ticket t WHERE t.triggerid = g.triggerid
       ORDER BY clock DESC, ticketid DESC LIMIT 1) AS externalid
     FROM (SELECT DISTINCT triggerid FROM ticket WHERE triggerid IN (?)) g`,
    ids(events.map(({ triggerid }) => triggerid)),
  );
  const last = indexBy(newest, ({ triggerid }) => triggerid);
  return (event) => ({ linked: linked.get(keyOf(event))?.externalid, last: last.get(event.triggerid)?.externalid });
}

/** The same with all else that bears on each event. */
export async function linksOf(sql: Sql, events: readonly EventRef[]): Promise<(event: EventRef) => Links> {
  const incidents = await incidentsOf(sql, events);
  const numbersOf = (event: EventRef): string[] => [incidents(event).linked ?? [], incidents(event).last ?? []].flat();
  const storms = await stormsAmong(sql, events.flatMap(numbersOf));
  const suppressions = await rowsIn<{ eventid: string; rule: string; triggerid: string | null }>(
    sql,
    `SELECT s.eventid, s.rule, (SELECT d.triggerid FROM remedy_delivery d WHERE d.eventid = s.eventid
       AND d.action = 'suppress' ORDER BY d.deliveryid DESC LIMIT 1) AS triggerid
     FROM remedy_suppression s WHERE s.eventid IN (?)`,
    ids(events.map(({ eventid }) => eventid)),
  );
  const suppressed = indexBy(suppressions, ({ eventid }) => eventid);
  return (event) => {
    const suppression = suppressed.get(event.eventid);
    const ofThisEvent = (suppression?.triggerid ?? event.triggerid) === event.triggerid;
    return {
      ...incidents(event),
      storms: numbersOf(event).filter((number) => storms.has(number)),
      suppressedBy: ofThisEvent ? suppression?.rule : undefined,
    };
  };
}

/** Reads the tickets of these events, and returns a way to ask whether one of them is on an incident. */
export async function ticketTest(
  sql: Sql,
  events: readonly EventRef[],
): Promise<(event: EventRef, number: string) => boolean> {
  const existing = new Set((await ticketsOf(sql, events)).map((row) => `${keyOf(row)} ${row.externalid}`));
  return (event, number) => existing.has(`${keyOf(event)} ${number}`);
}

/** Adds the tickets that are not there yet, and returns them. */
export async function addTickets<T extends NewTicket>(tx: Transaction, tickets: readonly T[]): Promise<T[]> {
  const exists = await ticketTest(tx, tickets);
  const distinct = indexBy(tickets, (ticket) => `${keyOf(ticket)} ${ticket.number}`);
  const added = [...distinct.values()].filter((ticket) => !exists(ticket, ticket.number));
  if (added.length === 0) return [];
  const first = await nextId(tx);
  const clock = Math.floor(tx.now() / 1000);
  const rows = added.map(({ number, eventid, triggerid, created }, at) => {
    return { ticketid: first + BigInt(at), externalid: number, eventid, triggerid, clock, new: Number(created) };
  });
  await insertRows(tx, 'ticket', rows);
  return added;
}

const LAST_IDS = `SELECT COALESCE((SELECT MAX(ticketid) FROM ticket), 0) AS used,
  COALESCE((SELECT nextid FROM ids WHERE table_name = 'ticket' AND field_name = 'ticketid'), 0) AS noted`;

async function lastIds(sql: Sql): Promise<{ used: bigint; noted: bigint }> {
  const [row] = await sql.rows<{ used: string; noted: string }>(LAST_IDS);
  return { used: BigInt(row?.used ?? 0), noted: BigInt(row?.noted ?? 0) };
}

// The table has no auto-increment.
async function nextId(tx: Transaction): Promise<bigint> {
  const { used, noted } = await lastIds(tx);
  return (used > noted ? used : noted) + 1n;
}

/** As for Zabbix's own tables, `ids.nextid` holds the last ID that was given out. */
export async function noteLastTicketId(sql: Sql): Promise<void> {
  const { used, noted } = await lastIds(sql);
  if (used <= noted) return;
  const row = { table_name: 'ticket', field_name: 'ticketid', nextid: used };
  await upsertRows(sql, 'ids', ['table_name', 'field_name'], [row]);
}

/** When each incident was created, in seconds: the time of the ticket that created it, or else of its first. */
export async function creationClocks(sql: Sql, numbers: readonly string[]): Promise<Map<string, number>> {
  const rows = await rowsForEach<{ externalid: string; clock: number }>(
    sql,
    'SELECT externalid, clock FROM ticket WHERE externalid = ? ORDER BY new DESC, clock LIMIT 1',
    numbers,
  );
  return new Map(rows.map(({ externalid, clock }) => [externalid, clock]));
}

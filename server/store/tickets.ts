import type { TicketAttributes } from '../core/delivery.js';
import { eventKey, type EventRef, type Ticket } from '../core/facts.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertRows, upsertRows } from '../database/insert.js';
import { column, idsOf, rowsForEach, rowsIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';

export interface NewTicket extends EventRef, TicketAttributes {
  readonly number: string;
}

interface Row {
  eventid: string;
  triggerid: string;
  externalid: string;
}

/** Zabbix gives an event ID out again once the newest events are purged. This keeps a ticket `t` from the newcomer. */
export const NOT_REUSED =
  'NOT EXISTS (SELECT 1 FROM events n WHERE n.eventid = t.eventid AND n.objectid <> t.triggerid)';

/** Reads the tickets of these events, and returns a way to look up each one's, oldest first. */
export async function ticketsOf(sql: Sql, events: readonly EventRef[]): Promise<(event: EventRef) => Ticket[]> {
  const query =
    'SELECT eventid, triggerid, externalid, clock, new AS created FROM ticket WHERE eventid IN (?) ORDER BY clock, ticketid';
  const rows = await rowsIn<Row & { clock: number; created: number }>(sql, query, idsOf(events, 'eventid'));
  const byEvent = groupBy(rows, eventKey);
  return (event) =>
    (byEvent.get(eventKey(event)) ?? []).map(({ externalid, clock, created }) => {
      return { number: externalid, linkedAt: clock * 1000, created: created === 1 };
    });
}

/** The incident of each trigger's newest ticket. */
export async function lastOfTriggers(sql: Sql, events: readonly EventRef[]): Promise<Map<string, string>> {
  const query = `SELECT g.triggerid, (SELECT externalid FROM ticket t WHERE t.triggerid = g.triggerid
      ORDER BY clock DESC, ticketid DESC LIMIT 1) AS externalid
    FROM (SELECT DISTINCT triggerid FROM ticket WHERE triggerid IN (?)) g`;
  const rows = await rowsIn<Omit<Row, 'eventid'>>(sql, query, idsOf(events, 'triggerid'));
  return new Map(rows.map(({ triggerid, externalid }) => [triggerid, externalid]));
}

/** Every problem that was ever linked to these incidents. A patched Zabbix also made tickets for recovery events. */
export function ticketsOn(sql: Sql, numbers: readonly string[]): Promise<Row[]> {
  const query = `SELECT DISTINCT t.eventid, t.triggerid, t.externalid FROM ticket t LEFT JOIN events e ON e.eventid = t.eventid
    WHERE t.externalid IN (?) AND (e.eventid IS NULL OR (e.value = 1 AND e.objectid = t.triggerid))`;
  return rowsIn(sql, query, numbers);
}

/** The tickets of each incident's newest events, newest first. */
export async function newestTickets(sql: Sql, numbers: readonly string[], limit: number): Promise<Row[]> {
  const query = `SELECT DISTINCT eventid, triggerid, externalid FROM ticket t
    WHERE externalid = ? AND ${NOT_REUSED} ORDER BY eventid DESC LIMIT ${limit}`;
  return (await rowsForEach<Row>(sql, query, numbers)).sort((a, b) => Number(BigInt(b.eventid) - BigInt(a.eventid)));
}

/** The tickets of the open problems on these incidents, and of the last that ended of each trigger. */
export function recentTickets(sql: Sql, numbers: readonly string[]): Promise<Row[]> {
  const query = `SELECT t.externalid, t.triggerid, MAX(t.eventid) AS eventid FROM ticket t
    LEFT JOIN problem p ON p.eventid = t.eventid AND p.r_eventid IS NULL
    WHERE t.externalid IN (?) AND ${NOT_REUSED} GROUP BY t.externalid, t.triggerid, p.eventid`;
  return rowsIn(sql, query, numbers);
}

export async function addTickets(tx: Transaction, tickets: readonly NewTicket[]): Promise<void> {
  if (tickets.length === 0) return;
  const first = await nextId(tx);
  const clock = Math.floor(tx.now() / 1000);
  const rows = tickets.map(({ number, eventid, triggerid, created = false }, at) => {
    return { ticketid: first + BigInt(at), externalid: number, eventid, triggerid, clock, new: Number(created) };
  });
  await insertRows(tx, 'ticket', rows);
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
  const query = 'SELECT externalid, clock FROM ticket WHERE externalid = ? ORDER BY new DESC, clock LIMIT 1';
  const rows = await rowsForEach<{ externalid: string; clock: number }>(sql, query, numbers);
  return new Map(rows.map(({ externalid, clock }) => [externalid, clock]));
}

/** Takes back a link of which the incident has never been told. */
export async function withdrawTicket(tx: Transaction, { eventid }: EventRef, number: string): Promise<void> {
  const [last] = await column(tx, 'SELECT MAX(ticketid) FROM ticket WHERE eventid = ? AND externalid = ?', [
    BigInt(eventid),
    number,
  ]);
  if (last) await tx.run('DELETE FROM ticket WHERE ticketid = ?', [BigInt(last)]);
}

import type { Transaction } from '../database/database.js';
import { insertNew } from '../database/insert.js';
import { readState, writeState } from './state.js';

const BATCH = 2000;

/**
 * Starts to keep track of the incidents of tickets that a patched Zabbix made, unless their events are gone.
 * Returns whether there may be more.
 */
export async function adoptTickets(tx: Transaction): Promise<boolean> {
  const after = BigInt((await readState(tx, 'adopted')) ?? 0);
  const query = `SELECT MAX(ticketid) AS last, COUNT(*) AS count
    FROM (SELECT ticketid FROM ticket WHERE ticketid > ? ORDER BY ticketid LIMIT ${BATCH}) batch`;
  const [batch] = await tx.rows<{ last: string | null; count: string }>(query, [after]);
  if (!batch?.last) return false;
  const tickets = await tx.rows<{ externalid: string; clock: number }>(
    `SELECT t.externalid, t.clock FROM ticket t STRAIGHT_JOIN events e ON e.eventid = t.eventid
     WHERE t.ticketid > ? AND t.ticketid <= ? ORDER BY t.ticketid`,
    [after, BigInt(batch.last)],
  );
  const unread = { status: '', assignee: '', assigned_group: '', live: 1, imported: 0, checked: 0 };
  const rows = tickets.map(({ externalid, clock }) => ({ externalid, created: clock * 1000, ...unread }));
  await insertNew(tx, 'remedy_incident', ['externalid'], rows);
  await writeState(tx, 'adopted', batch.last);
  return Number(batch.count) === BATCH;
}

// The addresses that are known to lead to the Remedy in which our incidents are.
import type { Sample } from '../core/answers/sameRemedy.js';
import type { Sql, Transaction } from '../database/database.js';
import { column, ids } from '../database/values.js';
import { unique } from '../util/collections.js';
import { readState, writeState } from './state.js';

const NAME = 'remedy:addresses';
const SAMPLES = 10;

/** As digests, since an address can hold a secret. */
export async function knownAddresses(sql: Sql): Promise<string[]> {
  return (await readState(sql, NAME))?.split(' ') ?? [];
}

export function storeAddresses(tx: Transaction, digests: readonly string[]): Promise<void> {
  return writeState(tx, NAME, unique(digests).join(' '));
}

/** Our newest incidents, and the live ones first. */
export async function ownSamples(sql: Sql): Promise<Sample[]> {
  const query = `SELECT i.externalid AS number, (SELECT d.marker FROM ticket t JOIN remedy_delivery d ON d.eventid = t.eventid
      WHERE t.externalid = i.externalid AND t.new = 1 AND d.externalid = t.externalid AND d.action = 'create'
      ORDER BY d.deliveryid DESC LIMIT 1) AS marker
    FROM (SELECT externalid FROM remedy_incident ORDER BY imported, live DESC, created DESC LIMIT ${SAMPLES}) i`;
  const rows = await sql.rows<{ number: string; marker: string | null }>(query);
  return rows.map(({ number, marker }) => ({ number, marker: marker ?? undefined }));
}

/**
 * Forgets every incident. Each open problem's first delivery to one counts as failed, so that it can be retried. Returns
 * how many those are, and the open problems that lose a ticket and have no such delivery.
 */
export async function dropLinks(tx: Transaction, reason: string): Promise<{ failed: number; others: string[] }> {
  const firsts = `SELECT MIN(d.deliveryid) FROM problem p JOIN remedy_delivery d ON d.eventid = p.eventid
    WHERE p.r_eventid IS NULL AND d.state = 'done' AND d.externalid <> '' GROUP BY p.eventid`;
  const failed = ids(await column(tx, firsts));
  const fail = "UPDATE remedy_delivery SET state = 'failed', reason = ? WHERE deliveryid IN (?)";
  if (failed.length > 0) await tx.run(fail, [reason, failed]);
  await tx.run(`UPDATE remedy_delivery SET intent = NULL, unknown_since = NULL, action = '', externalid = ''
    WHERE state NOT IN ('done', 'dropped')`);
  await tx.run('UPDATE remedy_change SET told = 1 WHERE told = 0');
  for (const table of ['incident', 'key', 'detail', 'absence', 'resolution', 'finding', 'creation']) {
    await tx.run(`DELETE FROM remedy_${table}`);
  }
  const withoutDelivery = `SELECT DISTINCT t.eventid FROM problem p JOIN ticket t ON t.eventid = p.eventid
    WHERE p.r_eventid IS NULL AND NOT EXISTS (SELECT 1 FROM remedy_delivery d
      WHERE d.eventid = p.eventid AND d.state NOT IN ('done', 'dropped')) ORDER BY t.eventid`;
  const others = await column(tx, withoutDelivery);
  await tx.run('DELETE FROM ticket');
  return { failed: failed.length, others };
}

import type { Observation } from '../core/delivery.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertNew } from '../database/insert.js';
import { rowsIn } from '../database/values.js';
import { indexBy, unique } from '../util/collections.js';
import type { NewTicket } from './tickets.js';

/** So many incidents one call to Remedy reads. */
const PAGE = 100;

/** What we last knew of an incident. */
export interface KnownIncident {
  readonly number: string;
  readonly status: string;
  readonly assignee: string;
  readonly group: string;
  readonly imported: boolean;
  readonly createdAt: number;
  /** When it was last read; 0 if never. */
  readonly checkedAt: number;
  /**
   * Since when it has been resolved, ended, or active again: by Remedy's date where there is one, or else as we first saw
   * it. Absent for one that has always been active.
   */
  readonly phaseSince?: number;
  /** Set while it cannot be seen. */
  readonly absentSince?: number;
}

export interface IncidentRow {
  externalid: string;
  status: string;
  assignee: string;
  assigned_group: string;
  imported: number;
  created: string;
  checked: string;
  resolved: string | null;
  since?: string | null;
}

export function toKnownIncident(row: IncidentRow): KnownIncident {
  return {
    number: row.externalid,
    status: row.status,
    assignee: row.assignee,
    group: row.assigned_group,
    imported: row.imported === 1,
    createdAt: Number(row.created),
    checkedAt: Number(row.checked),
    phaseSince: row.resolved === null ? undefined : Number(row.resolved),
    absentSince: row.since ? Number(row.since) : undefined,
  };
}

export async function knownIncidents(sql: Sql, numbers: readonly string[]): Promise<Map<string, KnownIncident>> {
  const query = `SELECT i.*, a.since FROM remedy_incident i LEFT JOIN remedy_absence a ON a.externalid = i.externalid
    WHERE i.externalid IN (?)`;
  const rows = await rowsIn<IncidentRow>(sql, query, unique(numbers));
  return indexBy(rows.map(toKnownIncident), ({ number }) => number);
}

/** The next incidents after `number` that can still change. */
export async function liveIncidents(sql: Sql, number: string, limit: number): Promise<string[]> {
  const rows = await sql.rows<{ externalid: string }>(
    `SELECT externalid FROM remedy_incident FORCE INDEX (remedy_incident_1) WHERE live = 1 AND externalid > ?
     ORDER BY externalid LIMIT ?`,
    [number, limit],
  );
  return rows.map(({ externalid }) => externalid);
}

export async function countLive(sql: Sql): Promise<number> {
  return Number(
    (await sql.rows<{ count: string }>('SELECT COUNT(*) AS count FROM remedy_incident WHERE live = 1'))[0]?.count,
  );
}

/** The incidents that have never been read, and those that are absent and may return. No date shows either. */
export async function incidentsInQuestion(sql: Sql): Promise<string[]> {
  const rows = await sql.rows<{ externalid: string }>(
    `SELECT externalid FROM remedy_incident WHERE live = 1 AND checked = 0
     UNION SELECT externalid FROM remedy_absence WHERE forgotten = 0`,
  );
  return rows.map(({ externalid }) => externalid);
}

/** Starts to keep track of the incidents of these tickets. Call it before the tickets are added. */
export async function registerIncidents(
  tx: Transaction,
  tickets: readonly NewTicket[],
  observed: readonly Observation[],
): Promise<void> {
  const states = indexBy(observed, ({ number }) => number);
  // A ticket table that was taken over can name incidents that we made and have not read yet.
  const origins = await rowsIn<{ externalid: string; clock: number }>(
    tx,
    'SELECT externalid, clock FROM ticket WHERE externalid IN (?) AND new = 1',
    unique(tickets.filter(({ created }) => !created).map(({ number }) => number)),
  );
  const ours = indexBy(origins, ({ externalid }) => externalid);
  const rows = tickets.map(({ number, created }) => {
    const state = states.get(number);
    const clock = ours.get(number)?.clock;
    const createdAt = clock === undefined ? (state?.createdAt ?? tx.now()) : clock * 1000;
    const imported = !created && clock === undefined;
    const { status = '', assignee = '', group = '' } = state ?? {};
    return {
      externalid: number,
      status,
      assignee,
      assigned_group: group,
      live: 1,
      imported: Number(imported),
      created: createdAt,
      checked: 0,
    };
  });
  await insertNew(tx, 'remedy_incident', ['externalid'], rows);
}

/** Goes through a list of incidents in batches that one call can read. */
export async function* pages(sql: Sql, next: typeof liveIncidents): AsyncGenerator<string[]> {
  for (
    let numbers = await next(sql, '', PAGE);
    numbers.length > 0;
    numbers = await next(sql, numbers.at(-1) ?? '', PAGE)
  ) {
    yield numbers;
  }
}

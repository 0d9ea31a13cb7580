import type { Observation } from '../core/delivery.js';
import type { KnownIncident, StatusChange } from '../core/facts.js';
import { isFinal } from '../core/incident.js';
import type { Level } from '../core/level.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertNew, upsertRows, type Row as Values } from '../database/insert.js';
import { column, countOf, rowsIn } from '../database/values.js';
import { groupBy, indexBy, unique } from '../util/collections.js';
import type { DetailKind } from './details.js';
import type { NewTicket } from './tickets.js';

/** So many incidents one call to Remedy reads. */
const PAGE = 100;

interface Row {
  externalid: string;
  status: string;
  assignee: string;
  assigned_group: string;
  imported: number;
  created: string;
  checked: string;
  resolved: string | null;
  since: string | null;
  kind: DetailKind | null;
  value: string;
}

export async function knownIncidents(sql: Sql, numbers: readonly string[]): Promise<Map<string, KnownIncident>> {
  const query = `SELECT i.*, a.since, d.kind, d.value FROM remedy_incident i LEFT JOIN remedy_absence a ON a.externalid = i.externalid
    LEFT JOIN remedy_detail d ON d.externalid = i.externalid AND d.kind IN ('heir', 'level', 'move', 'noted', 'storm', 'want')
    WHERE i.externalid IN (?)`;
  const rows = await rowsIn<Row>(sql, query, unique(numbers));
  const details = groupBy(rows, ({ externalid }) => externalid);
  const incidents = indexBy(rows, ({ externalid }) => externalid);
  return new Map([...incidents].map(([number, row]) => [number, toKnownIncident(row, details.get(number) ?? [])]));
}

function toKnownIncident(row: Row, details: readonly Row[]): KnownIncident {
  const valuesOf = <T>(wanted: DetailKind): T[] =>
    details.filter(({ kind }) => kind === wanted).map(({ value }) => JSON.parse(value) as T);
  const before = row.resolved === null ? undefined : Number(row.resolved);
  // An earlier release keeps only the column, and may have run since the detail was written.
  const change = valuesOf<StatusChange>('move').find((stored) => stored.before === before);
  return {
    number: row.externalid,
    status: row.status,
    assignee: row.assignee,
    group: row.assigned_group,
    imported: row.imported === 1,
    createdAt: Number(row.created),
    checkedAt: Number(row.checked),
    absentSince: row.since ? Number(row.since) : undefined,
    change: before === undefined ? undefined : (change ?? { by: 'unknown', after: 0, before }),
    intended: valuesOf<KnownIncident['intended']>('want')[0],
    isStorm: details.some(({ kind }) => kind === 'storm'),
    isTakenOver: details.some(({ kind }) => kind === 'heir'),
    levels: valuesOf<Level>('level'),
    lastNote: valuesOf<KnownIncident['lastNote']>('noted')[0],
  };
}

/** Stores the status, assignee and group, when they were read, and the last change. */
export function updateIncidents(tx: Transaction, incidents: readonly KnownIncident[]): Promise<void> {
  return upsertRows(tx, 'remedy_incident', ['externalid'], incidents.map(toRow), ['imported', 'created']);
}

function toRow(incident: Omit<KnownIncident, 'isStorm' | 'isTakenOver' | 'levels'>): Values {
  return {
    externalid: incident.number,
    status: incident.status,
    assignee: incident.assignee,
    assigned_group: incident.group,
    // One that has not been read yet is live until a read says otherwise.
    live: Number(incident.checkedAt === 0 || !isFinal(incident.status)),
    checked: incident.checkedAt,
    resolved: incident.change?.before ?? null,
    imported: Number(incident.imported),
    created: incident.createdAt,
  };
}

/** The next incidents after `number` that can still change. */
export function liveIncidents(sql: Sql, number: string, limit: number): Promise<string[]> {
  const query = `SELECT externalid FROM remedy_incident FORCE INDEX (remedy_incident_1)
    WHERE live = 1 AND externalid > ? ORDER BY externalid LIMIT ?`;
  return column(sql, query, [number, limit]);
}

export function countLive(sql: Sql): Promise<number> {
  return countOf(sql, 'remedy_incident WHERE live = 1');
}

/** The incidents that have never been read, and those that are absent and may return. No date shows either. */
export function incidentsInQuestion(sql: Sql): Promise<string[]> {
  const query = `SELECT externalid FROM remedy_incident WHERE live = 1 AND checked = 0
    UNION SELECT externalid FROM remedy_absence WHERE forgotten = 0`;
  return column(sql, query);
}

/** Starts to keep track of the incidents of these tickets. Call it before the tickets are added. */
export async function registerIncidents(
  tx: Transaction,
  tickets: readonly NewTicket[],
  observed: readonly Observation[],
): Promise<void> {
  const states = indexBy(observed, ({ number }) => number);
  // A ticket table that was taken over can name incidents that we made and have not read yet.
  const query = 'SELECT externalid, clock FROM ticket WHERE externalid IN (?) AND new = 1';
  const origins = await rowsIn<{ externalid: string; clock: number }>(
    tx,
    query,
    unique(tickets.filter(({ created }) => !created).map(({ number }) => number)),
  );
  const ours = indexBy(origins, ({ externalid }) => externalid);
  const rows = tickets.map(({ number, created }) => {
    const state = states.get(number);
    const clock = ours.get(number)?.clock;
    const createdAt = clock === undefined ? (state?.createdAt ?? tx.now()) : clock * 1000;
    const imported = !created && clock === undefined;
    const { status = '', assignee = '', group = '' } = state ?? {};
    return toRow({ number, status, assignee, group, imported, createdAt, checkedAt: 0 });
  });
  await insertNew(tx, 'remedy_incident', ['externalid'], rows);
}

/** Goes through a list of incidents in batches that one call can read. */
export async function* pages(sql: Sql, next: typeof liveIncidents): AsyncGenerator<string[]> {
  let numbers = await next(sql, '', PAGE);
  while (numbers.length > 0) {
    yield numbers;
    numbers = await next(sql, numbers.at(-1) ?? '', PAGE);
  }
}

// Look-ups of the incidents that a route may attach an event to. Each returns the newest incident first.
import type { EventRef } from '../core/facts.js';
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { chunks, pluck } from '../util/collections.js';
import { NOT_REUSED } from './tickets.js';

export interface KeyFilter {
  /** Text that every matching key starts with. */
  readonly prefix: string;
  filter(keys: readonly string[]): Promise<string[]> | string[];
}

interface Row {
  externalid: string;
  created: string;
}

function newestFirst(rows: readonly Row[]): string[] {
  const sorted = rows.toSorted(
    (a, b) => Number(b.created) - Number(a.created) || (a.externalid < b.externalid ? 1 : -1),
  );
  return [...new Set(pluck(sorted, 'externalid'))];
}

const OF_KEYS =
  'SELECT i.externalid, i.created FROM remedy_key k JOIN remedy_incident i ON i.externalid = k.externalid';

/** Live incidents count, and those that may have ended since that time. */
function counts(endedSince: number): string {
  return endedSince === Infinity ? 'i.live = 1' : `(i.live = 1 OR i.checked >= ${endedSince})`;
}

export async function incidentsOfKey(sql: Sql, hash: string, endedSince = Infinity): Promise<string[]> {
  return newestFirst(await sql.rows<Row>(`${OF_KEYS} WHERE k.hash = ? AND ${counts(endedSince)}`, [hash]));
}

export async function incidentsOfEvents(
  sql: Sql,
  eventids: readonly string[],
  endedSince = Infinity,
): Promise<string[]> {
  const query = `SELECT t.externalid, COALESCE(i.created, t.clock * 1000.0) AS created FROM ticket t
    LEFT JOIN remedy_incident i ON i.externalid = t.externalid 
    WHERE t.eventid IN (?) AND ${NOT_REUSED} AND COALESCE(${counts(endedSince)}, TRUE)`;
  return newestFirst(await rowsIn<Row>(sql, query, ids(eventids)));
}

export async function hasTickets(sql: Sql, number: string): Promise<boolean> {
  return (await sql.rows('SELECT 1 FROM ticket WHERE externalid = ? LIMIT 1', [number])).length > 0;
}

export interface Source extends EventRef {
  readonly deliveryid: string;
  readonly key: string;
}

/** The unfinished deliveries that came before this one: any of them may yet make the incident that a route looks for. */
export async function deliveriesBefore(sql: Sql, deliveryid: string): Promise<Source[]> {
  const query = `SELECT d.deliveryid, d.eventid, d.triggerid, d.source_key
    FROM (SELECT DISTINCT deliveryid FROM remedy_lane WHERE deliveryid < ?) l
    JOIN remedy_delivery d ON d.deliveryid = l.deliveryid WHERE d.kind IN ('problem', 'manual', 'update')`;
  const rows = await sql.rows<Omit<Source, 'key'> & { source_key: Buffer | null }>(query, ids([deliveryid]));
  return rows.map(({ source_key, ...row }) => ({ ...row, key: source_key?.toString() ?? '' }));
}

const PAGE = 10_000;
const RELOAD_MS = 3_600_000;

/** The stored keys in memory, since no index serves a pattern. Their IDs rise in commit order, so it reads only news. */
export class KeyIndex {
  private keys: { keyid: string; text: string }[] = [];
  private lastId = '0';
  private loadedAt = 0;
  private reading: Promise<unknown> = Promise.resolve();

  constructor(private readonly sql: Sql) {}

  async incidentsMatching(pattern: KeyFilter, endedSince = Infinity): Promise<string[]> {
    const read = this.reading.then(() => this.readNews());
    this.reading = read.catch(() => undefined);
    await read;
    const near = this.keys.filter(({ text }) => text.startsWith(pattern.prefix));
    const matching = new Set(await pattern.filter(pluck(near, 'text')));
    const keyids = near.filter(({ text }) => matching.has(text)).map(({ keyid }) => keyid);
    const rows: Row[] = [];
    for (const part of chunks(keyids, PAGE)) {
      const query = `${OF_KEYS} WHERE k.keyid IN (?) AND ${counts(endedSince)} ORDER BY i.created DESC LIMIT 1000`;
      rows.push(...(await rowsIn<Row>(this.sql, query, ids(part))));
    }
    return newestFirst(rows);
  }

  private async readNews(): Promise<void> {
    // Starting afresh drops the keys of incidents that have been pruned since.
    if (performance.now() - this.loadedAt > RELOAD_MS)
      [this.keys, this.lastId, this.loadedAt] = [[], '0', performance.now()];
    for (let count = PAGE; count === PAGE;) {
      const rows = await this.sql.rows<{ keyid: string; source_key: Buffer }>(
        `SELECT keyid, source_key FROM remedy_key WHERE keyid > ? ORDER BY keyid LIMIT ${PAGE}`,
        ids([this.lastId]),
      );
      // No pattern is to find a key without a text.
      for (const { keyid, source_key } of rows)
        if (source_key.length > 0) this.keys.push({ keyid, text: source_key.toString() });
      this.lastId = rows.at(-1)?.keyid ?? this.lastId;
      count = rows.length;
    }
  }
}

import type { KnownIncident } from '../core/facts.js';
import type { Sql } from '../database/database.js';
import { column } from '../database/values.js';
import { knownIncidents } from './incidents.js';

export interface IncidentFilter {
  /** A status, or `active`. */
  readonly status?: string;
  /** Part of a name, in any case. */
  readonly assignee?: string;
  /** Only those none of whose problems is open. */
  readonly ended?: boolean;
}

export type Position = Pick<KnownIncident, 'createdAt' | 'number'>;

/** Incidents that are older than `after`, newest first. */
export async function listIncidents(
  sql: Sql,
  { status, assignee, ended }: IncidentFilter,
  after: Position | undefined,
  limit: number,
  isMonitored: (triggerid: string) => string,
): Promise<KnownIncident[]> {
  const { dialect } = sql;
  const conditions: [string, ...unknown[]][] = [['TRUE']];
  if (after) {
    const { createdAt, number } = after;
    conditions.push(['(created < ? OR (created = ? AND externalid < ?))', createdAt, createdAt, number]);
  }
  if (status === 'active') conditions.push(["live = 1 AND status <> 'Resolved'"]);
  else if (status) conditions.push([`LOWER(${dialect.textOf('status')}) = LOWER(?)`, status]);
  if (assignee) conditions.push([`POSITION(LOWER(?) IN LOWER(${dialect.textOf('assignee')})) > 0`, assignee.trim()]);
  if (ended) {
    conditions.push([
      `NOT EXISTS (SELECT 1 FROM ticket t JOIN problem p ON p.eventid = t.eventid AND p.objectid = t.triggerid
         WHERE t.externalid = remedy_incident.externalid AND p.r_eventid IS NULL AND ${isMonitored('p.objectid')})`,
    ]);
  }
  const query = `SELECT externalid FROM remedy_incident WHERE ${conditions.map(([condition]) => condition).join(' AND ')}
    ORDER BY created DESC, externalid DESC LIMIT ?`;
  const numbers = await column(sql, query, [...conditions.flatMap(([, ...values]) => values), limit]);
  const known = await knownIncidents(sql, numbers);
  return numbers.flatMap((number) => known.get(number) ?? []);
}

import { INTERNAL, setVariables, severityVariables, type EventVariables } from '../core/event.js';
import type { Sql } from '../database/database.js';
import { column, ids, rowsIn } from '../database/values.js';
import { groupBy, indexBy } from '../util/collections.js';
import { schemaVersion, ZABBIX_6_4 } from './databaseFacts.js';
import { hostsOfTriggers, type Host } from './hosts.js';

export interface ZabbixEvent {
  readonly eventid: string;
  readonly isTrigger: boolean;
  readonly isRecovery: boolean;
  readonly triggerid: string;
  readonly name: string;
  readonly severity: number;
  readonly clockMs: number;
}

interface Row {
  eventid: string;
  source: number;
  object: number;
  objectid: string;
  value: number;
  name: string;
  severity: number;
  clock: number;
  ns: number;
}

export interface Tag {
  readonly eventid: string;
  readonly tag: string;
  readonly value: string;
}

/** The settings that depend on these are applied at delivery. */
export const HOST_ID = `${INTERNAL}hostid`;
export const HOST_GROUPS = `${INTERNAL}groups`;

export async function readEvents(sql: Sql, eventids: readonly string[]): Promise<Map<string, ZabbixEvent>> {
  const rows = await rowsIn<Row>(
    sql,
    'SELECT eventid, source, object, objectid, value, name, severity, clock, ns FROM events WHERE eventid IN (?)',
    ids(eventids),
  );
  const events = rows.map(({ eventid, source, object, objectid, value, name, severity, clock, ns }) => ({
    eventid,
    isTrigger: source === 0 && object === 0,
    isRecovery: value === 0,
    triggerid: objectid,
    name,
    severity,
    clockMs: clock * 1000 + Math.floor(ns / 1e6),
  }));
  return indexBy(events, ({ eventid }) => eventid);
}

export function readTags(sql: Sql, eventids: readonly string[]): Promise<Tag[]> {
  const query = 'SELECT eventid, tag, value FROM event_tag WHERE eventid IN (?) ORDER BY eventtagid';
  return rowsIn<Tag>(sql, query, ids(eventids));
}

/** The problems that each of these recovery events ended, oldest first. */
export async function problemsEndedBy(sql: Sql, recoveries: readonly ZabbixEvent[]): Promise<Map<string, string[]>> {
  const rows = await rowsIn<{ eventid: string; r_eventid: string }>(
    sql,
    'SELECT eventid, r_eventid FROM event_recovery WHERE r_eventid IN (?) ORDER BY eventid',
    ids(recoveries.map(({ eventid }) => eventid)),
  );
  const groups = [...groupBy(rows, ({ r_eventid }) => r_eventid)];
  return new Map(groups.map(([recovery, problems]) => [recovery, problems.map(({ eventid }) => eventid)]));
}

export async function recoveryOf(sql: Sql, eventid: string): Promise<string | undefined> {
  const [row] = await sql.rows<{ r_eventid: string }>(
    'SELECT r_eventid FROM event_recovery WHERE eventid = ?',
    ids([eventid]),
  );
  return row?.r_eventid;
}

/** All that rules can know of these problems, by event ID. */
export async function readVariables(sql: Sql, events: readonly ZabbixEvent[]): Promise<Map<string, EventVariables>> {
  const eventids = events.map(({ eventid }) => eventid);
  const [hosts, allTags, causes] = await Promise.all([
    hostsOfTriggers(
      sql,
      events.map(({ triggerid }) => triggerid),
    ),
    readTags(sql, eventids),
    readCauses(sql, eventids),
  ]);
  const tags = groupBy(allTags, ({ eventid }) => eventid);

  return new Map(
    events.map(({ eventid, triggerid, name, severity, clockMs }) => {
      const variables: Record<string, string> = {
        eventid,
        triggerid,
        title: name,
        ...severityVariables(severity),
        clockMs: String(clockMs),
        'cause.eventid': causes.get(eventid)?.cause_eventid ?? '',
        ...hostVariables(hosts.get(triggerid)),
      };
      for (const [tag, same] of groupBy(tags.get(eventid) ?? [], ({ tag }) => tag)) {
        const values = same.map(({ value }) => value);
        Object.assign(variables, setVariables(`tags.${tag}`, values));
      }
      return [eventid, variables];
    }),
  );
}

export function hostVariables(host: Partial<Host> = {}): EventVariables {
  const inventory = Object.entries(host.inventory ?? {}).map(
    ([field, value]) => [`inventory.${field}`, value] as const,
  );
  return {
    host: host.host ?? '',
    'host.name': host.name ?? '',
    [HOST_ID]: host.hostid ?? '',
    [HOST_GROUPS]: JSON.stringify(host.groups ?? []),
    ...Object.fromEntries(inventory),
  };
}

async function readCauses(sql: Sql, eventids: readonly string[]): Promise<Map<string, { cause_eventid: string }>> {
  if (eventids.length === 0 || (await schemaVersion(sql)) < ZABBIX_6_4) return new Map();
  const query = 'SELECT eventid, cause_eventid FROM event_symptom WHERE eventid IN (?)';
  const rows = await rowsIn<{ eventid: string; cause_eventid: string }>(sql, query, ids(eventids));
  return indexBy(rows, ({ eventid }) => eventid);
}

/** Those of these events that are open problems. */
export async function openProblems(sql: Sql, eventids: readonly string[]): Promise<Set<string>> {
  const query = 'SELECT eventid FROM problem WHERE eventid IN (?) AND r_eventid IS NULL';
  return new Set((await rowsIn<{ eventid: string }>(sql, query, ids(eventids))).map(({ eventid }) => eventid));
}

export async function lastEventId(sql: Sql): Promise<string> {
  return (await column(sql, 'SELECT MAX(eventid) FROM events'))[0] ?? '0';
}

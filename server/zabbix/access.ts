import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';
import { problemsEndedBy, readEvents, readTags, type Tag, type ZabbixEvent } from './events.js';
import type { User } from './users.js';

export interface Membership {
  triggerid: string;
  hostid: string;
  groupid: string;
}

interface TagFilter {
  groupid: string;
  tag: string;
  value: string;
}

export const DENY = 0;
const WRITE = 3;
const OF_USER = 'IN (SELECT usrgrpid FROM users_groups WHERE userid = ?)';

type Rights = ReadonlyMap<string | null, readonly { permission: number | null }[]>;

/**
 * The problem behind each of these events (for a recovery, the problem that it ended), or why there is none for this
 * user. An event that the user cannot see reads as one that does not exist.
 */
export async function problemsFor(
  sql: Sql,
  user: User,
  eventids: readonly string[],
): Promise<(eventid: string) => ZabbixEvent | string> {
  const events = await readEvents(sql, eventids);
  const ofTriggers = [...events.values()].filter(({ isTrigger }) => isTrigger);
  const ended = await problemsEndedBy(
    sql,
    ofTriggers.filter(({ isRecovery }) => isRecovery),
  );
  const problems = await readEvents(sql, [...ended.values()].flat());
  const visible = user.superAdmin ? () => true : await visibility(sql, user, ofTriggers, ended);
  return (eventid) => {
    const event = events.get(eventid);
    // Whether a user may see any other kind of event is not worked out, so only a super admin learns that it exists.
    if (event && !event.isTrigger && user.superAdmin) return `Event ${eventid} is not a trigger's event.`;
    if (!event?.isTrigger || !visible(event)) return `Event ${eventid} does not exist, or is not a trigger's event.`;
    return problems.get(ended.get(eventid)?.at(-1) ?? '') ?? event;
  };
}

async function visibility(
  sql: Sql,
  user: User,
  events: readonly ZabbixEvent[],
  ended: ReadonlyMap<string, string[]>,
): Promise<(event: ZabbixEvent) => boolean> {
  const rights = await rightsOf(sql, user);
  const filters = await sql.rows<TagFilter>(
    `SELECT groupid, tag, value FROM tag_filter WHERE usrgrpid ${OF_USER}`,
    ids([user.userid]),
  );
  const byTrigger = await membershipsOf(sql, events);
  const tagged = ({ eventid, isRecovery }: ZabbixEvent): string[] =>
    isRecovery ? (ended.get(eventid) ?? []) : [eventid];
  const tags = groupBy(filters.length > 0 ? await readTags(sql, events.flatMap(tagged)) : [], ({ eventid }) => eventid);

  return (event) => {
    const own = byTrigger.get(event.triggerid) ?? [];
    const readable = [...groupBy(own, ({ hostid }) => hostid).values()].every((groups) => isReadable(groups, rights));
    const eventTags = tagged(event).flatMap((eventid) => tags.get(eventid) ?? []);
    return own.length > 0 && readable && passesFilters(filters, new Set(own.map(({ groupid }) => groupid)), eventTags);
  };
}

/** For each of these events, how many of its trigger's hosts the user may read. */
export async function readability(
  sql: Sql,
  user: User,
  events: readonly ZabbixEvent[],
): Promise<(event: ZabbixEvent) => 'all' | 'some' | 'none'> {
  if (user.superAdmin) return () => 'all';
  const [rights, byTrigger] = [await rightsOf(sql, user), await membershipsOf(sql, events)];
  return ({ triggerid }) => {
    const hosts = [...groupBy(byTrigger.get(triggerid) ?? [], ({ hostid }) => hostid).values()];
    const readable = hosts.filter((groups) => isReadable(groups, rights));
    if (readable.length === 0) return 'none';
    return readable.length === hosts.length ? 'all' : 'some';
  };
}

/** Whether the user may write to every host of an event's trigger. */
export async function writability(
  sql: Sql,
  user: User,
  events: readonly ZabbixEvent[],
): Promise<(event: ZabbixEvent) => boolean> {
  if (user.superAdmin) return () => true;
  const [rights, byTrigger] = [await rightsOf(sql, user), await membershipsOf(sql, events)];
  const isWritable = (groups: readonly Membership[]): boolean =>
    isReadable(groups, rights) &&
    groups.some(({ groupid }) => rights.get(groupid)?.some(({ permission }) => permission === WRITE));
  return ({ triggerid }) =>
    [...groupBy(byTrigger.get(triggerid) ?? [], ({ hostid }) => hostid).values()].every(isWritable);
}

async function rightsOf(sql: Sql, user: User): Promise<Rights> {
  const query = `SELECT id, permission FROM rights WHERE groupid ${OF_USER}`;
  return groupBy(await sql.rows<{ id: string; permission: number }>(query, ids([user.userid])), ({ id }) => id);
}

/** The groups of the hosts of these events, by trigger. */
async function membershipsOf(sql: Sql, events: readonly ZabbixEvent[]): Promise<Map<string, Membership[]>> {
  const memberships = await rowsIn<Membership>(
    sql,
    `SELECT DISTINCT f.triggerid, hg.hostid, hg.groupid FROM functions f JOIN items i ON i.itemid = f.itemid
     JOIN hosts_groups hg ON hg.hostid = i.hostid WHERE f.triggerid IN (?)`,
    ids(events.map(({ triggerid }) => triggerid)),
  );
  return groupBy(memberships, ({ triggerid }) => triggerid);
}

function passesFilters(filters: readonly TagFilter[], groupids: ReadonlySet<string>, tags: readonly Tag[]): boolean {
  if (filters.length === 0) return true;
  const open = new Set(filters.filter(({ tag }) => tag === '').map(({ groupid }) => groupid));
  const narrowing = filters.filter(({ groupid }) => !open.has(groupid));
  // That holds for an event without tags too, which Zabbix hid by mistake before 6.0.39 and 7.0.10.
  if ([...groupids].some((groupid) => open.has(groupid))) return true;
  return narrowing.some(
    (filter) =>
      groupids.has(filter.groupid) &&
      tags.some(({ tag, value }) => tag === filter.tag && (filter.value === '' || value === filter.value)),
  );
}

/** Whether a host in these groups can be read with these rights, which are by host group. */
export function isReadable(groups: readonly Membership[], rights: Rights): boolean {
  const permissions = groups.flatMap(({ groupid }) => rights.get(groupid) ?? []);
  return permissions.length > 0 && permissions.every(({ permission }) => permission !== DENY);
}

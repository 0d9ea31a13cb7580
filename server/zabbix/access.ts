import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';
import { problemsEndedBy, readEvents, readTags, type Tag, type ZabbixEvent } from './events.js';
import { SUPER_ADMIN, type User } from './users.js';

interface Membership {
  triggerid: string;
  hostid: string;
  groupid: string;
}

interface TagFilter {
  groupid: string;
  tag: string;
  value: string;
}

const DENY = 0;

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
  const userid = ids([user.userid]);
  const ofUser = 'IN (SELECT usrgrpid FROM users_groups WHERE userid = ?)';
  const rights = groupBy(
    await sql.rows<{ id: string; permission: number }>(
      `SELECT id, permission FROM rights WHERE groupid ${ofUser}`,
      userid,
    ),
    ({ id }) => id,
  );
  const filters = await sql.rows<TagFilter>(
    `SELECT groupid, tag, value FROM tag_filter WHERE usrgrpid ${ofUser}`,
    userid,
  );
  const memberships = await rowsIn<Membership>(
    sql,
    `SELECT DISTINCT f.triggerid, hg.hostid, hg.groupid FROM functions f JOIN items i ON i.itemid = f.itemid
     JOIN hosts_groups hg ON hg.hostid = i.hostid WHERE f.triggerid IN (?)`,
    ids(events.map(({ triggerid }) => triggerid)),
  );
  const byTrigger = groupBy(memberships, ({ triggerid }) => triggerid);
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

function passesFilters(filters: readonly TagFilter[], groupids: ReadonlySet<string>, tags: readonly Tag[]): boolean {
  if (filters.length === 0) return true;
  const open = new Set(filters.filter(({ tag }) => tag === '').map(({ groupid }) => groupid));
  const narrowing = filters.filter(({ groupid }) => !open.has(groupid));
  // Once any filter names a tag, Zabbix hides an event without tags even in a group that is open to all tags.
  if (narrowing.length > 0 && tags.length === 0) return false;
  if ([...groupids].some((groupid) => open.has(groupid))) return true;
  return narrowing.some(
    (filter) =>
      groupids.has(filter.groupid) &&
      tags.some(({ tag, value }) => tag === filter.tag && (filter.value === '' || value === filter.value)),
  );
}

/** The names of those host groups that none of these users has a right to. */
export async function groupsClosedTo(
  sql: Sql,
  userids: readonly string[],
  groupids: readonly string[],
): Promise<string[]> {
  if (groupids.length === 0 || userids.length === 0) return [];
  const rows = await sql.rows<{ name: string }>(
    `SELECT g.name FROM hstgrp g WHERE g.groupid IN (?) AND NOT EXISTS (
       SELECT 1 FROM users u JOIN role o ON o.roleid = u.roleid LEFT JOIN users_groups ug ON ug.userid = u.userid
       LEFT JOIN rights r ON r.groupid = ug.usrgrpid
       WHERE u.userid IN (?) AND (o.type = ${SUPER_ADMIN} OR (r.id = g.groupid AND r.permission <> ${DENY})))`,
    [ids(groupids), ids(userids)],
  );
  return rows.map(({ name }) => name);
}

/**
 * The names of the triggers that span hosts of which none of these users can read all. One of the hosts is readable, and
 * is in one of `groupids` or their subgroups, if any are given.
 */
export async function triggersPartlyClosedTo(
  sql: Sql,
  userids: readonly string[],
  groupids: readonly string[],
): Promise<string[]> {
  const rights = await rowsIn<{ userid: string; type: number; id: string | null; permission: number | null }>(
    sql,
    `SELECT u.userid, o.type, r.id, r.permission FROM users u JOIN role o ON o.roleid = u.roleid
     LEFT JOIN users_groups ug ON ug.userid = u.userid LEFT JOIN rights r ON r.groupid = ug.usrgrpid WHERE u.userid IN (?)`,
    ids(userids),
  );
  if (rights.some(({ type }) => type === SUPER_ADMIN)) return [];
  const groups = await sql.rows<{ groupid: string; name: string }>('SELECT groupid, name FROM hstgrp');
  const parents = groups.filter(({ groupid }) => groupids.includes(groupid)).map(({ name }) => `${name}/`);
  const covered = groups.filter(
    ({ name }) => parents.length === 0 || parents.some((parent) => `${name}/`.startsWith(parent)),
  );
  const coveredIds = new Set(covered.map(({ groupid }) => groupid));
  const memberships = await sql.rows<Membership & { description: string }>(
    `SELECT DISTINCT t.triggerid, t.description, hg.hostid, hg.groupid
     FROM (SELECT f.triggerid FROM functions f JOIN items i ON i.itemid = f.itemid
           GROUP BY f.triggerid HAVING MIN(i.hostid) <> MAX(i.hostid)) spanning
     JOIN triggers t ON t.triggerid = spanning.triggerid AND t.status = 0 JOIN functions f ON f.triggerid = t.triggerid
     JOIN items i ON i.itemid = f.itemid JOIN hosts_groups hg ON hg.hostid = i.hostid ORDER BY t.triggerid`,
  );
  const users = [...groupBy(rights, ({ userid }) => userid).values()].map((own) => groupBy(own, ({ id }) => id));
  const partlyClosed = [...groupBy(memberships, ({ triggerid }) => triggerid).values()].filter((own) => {
    const hosts = [...groupBy(own, ({ hostid }) => hostid).values()];
    const meant = hosts.filter((host) => host.some(({ groupid }) => coveredIds.has(groupid)));
    const expected = users.some((user) => meant.some((host) => isReadable(host, user)));
    return expected && !users.some((user) => hosts.every((host) => isReadable(host, user)));
  });
  return partlyClosed.map(([first]) => first?.description ?? '');
}

/** Whether a host in these groups can be read with these rights, which are by host group. */
function isReadable(
  groups: readonly Membership[],
  rights: ReadonlyMap<string | null, readonly { permission: number | null }[]>,
): boolean {
  const permissions = groups.flatMap(({ groupid }) => rights.get(groupid) ?? []);
  return permissions.length > 0 && permissions.every(({ permission }) => permission !== DENY);
}

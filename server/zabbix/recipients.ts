// What the recipients of an action cannot read, and so get no alerts for.
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';
import { DENY, isReadable, type Membership } from './access.js';
import { SUPER_ADMIN } from './users.js';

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

/** The "Send to" of a user's media of one of these types. */
export async function sendToOf(
  sql: Sql,
  username: string,
  mediatypeids: readonly string[],
): Promise<string | undefined> {
  const media = await sql.rows<{ mediatypeid: string; sendto: string }>(
    'SELECT m.mediatypeid, m.sendto FROM media m JOIN users u ON u.userid = m.userid WHERE u.username = ?',
    [username],
  );
  return media.find(({ mediatypeid }) => mediatypeids.includes(mediatypeid))?.sendto;
}

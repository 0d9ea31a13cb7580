import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy, indexBy } from '../util/collections.js';

export interface Host {
  readonly hostid: string;
  readonly host: string;
  readonly name: string;
  readonly groups: readonly string[];
  /** The fields that are not empty. */
  readonly inventory: Readonly<Record<string, string>>;
}

type HostRow = Pick<Host, 'hostid' | 'host' | 'name'>;

interface FunctionRow extends HostRow {
  triggerid: string;
  expression: string;
  functionid: string;
}

/** The first host in each trigger's expression, by trigger ID. */
export async function hostsOfTriggers(sql: Sql, triggerids: readonly string[]): Promise<Map<string, Host>> {
  const functions = await rowsIn<FunctionRow>(
    sql,
    `SELECT t.triggerid, t.expression, f.functionid, h.hostid, h.host, h.name FROM triggers t
     JOIN functions f ON f.triggerid = t.triggerid JOIN items i ON i.itemid = f.itemid JOIN hosts h ON h.hostid = i.hostid
     WHERE t.triggerid IN (?)`,
    ids(triggerids),
  );
  // The stored expression names its functions as {ID}. Those of the recovery expression do not occur in it.
  const position = ({ expression, functionid }: FunctionRow): number => expression.indexOf(`{${functionid}}`);
  const lastToFirst = functions.filter((row) => position(row) >= 0).sort((a, b) => position(b) - position(a));
  const first = [...indexBy(lastToFirst, ({ triggerid }) => triggerid).values()];
  return indexBy(await withDetails(sql, first), ({ triggerid }) => triggerid);
}

export async function hostCalled(sql: Sql, name: string): Promise<Host | undefined> {
  const rows = await sql.rows<HostRow>('SELECT hostid, host, name FROM hosts WHERE host = ? OR name = ?', [name, name]);
  return (await withDetails(sql, rows))[0];
}

async function withDetails<Row extends HostRow>(sql: Sql, rows: readonly Row[]): Promise<(Row & Host)[]> {
  const hostids = ids(rows.map(({ hostid }) => hostid));
  const memberships = await rowsIn<{ hostid: string; name: string }>(
    sql,
    `SELECT hg.hostid, g.name FROM hosts_groups hg JOIN hstgrp g ON g.groupid = hg.groupid
     WHERE hg.hostid IN (?) ORDER BY ${sql.dialect.bytesOf('g.name')}`,
    hostids,
  );
  const groups = groupBy(memberships, ({ hostid }) => hostid);
  const inventories = indexBy(
    await rowsIn<Record<string, string>>(sql, 'SELECT * FROM host_inventory WHERE hostid IN (?)', hostids),
    ({ hostid }) => hostid,
  );
  return rows.map((row) => {
    const fields = Object.entries(inventories.get(row.hostid) ?? {});
    const inventory = fields.filter(([field, value]) => value && field !== 'hostid' && field !== 'inventory_mode');
    const names = (groups.get(row.hostid) ?? []).map((group) => group.name);
    return { ...row, groups: names, inventory: Object.fromEntries(inventory) };
  });
}

export async function hostGroupNames(sql: Sql): Promise<string[]> {
  return (await sql.rows<{ name: string }>('SELECT name FROM hstgrp')).map(({ name }) => name);
}

/** Those of these triggers whose problems may be closed by hand. */
export async function closableTriggers(sql: Sql, triggerids: readonly string[]): Promise<Set<string>> {
  const query = 'SELECT triggerid FROM triggers WHERE triggerid IN (?) AND manual_close = 1';
  return new Set((await rowsIn<{ triggerid: string }>(sql, query, ids(triggerids))).map(({ triggerid }) => triggerid));
}

import { troubleOf, type Sql } from '../database/database.js';
import { UserError } from '../util/errors.js';

const ZABBIX_6_0 = 6_000_000;
export const ZABBIX_6_4 = 6_040_000;
export const ZABBIX_7_0 = 7_000_000;

/** The version of Zabbix's tables, such as 7000000 for 7.0. */
export async function schemaVersion(sql: Sql): Promise<number> {
  const [row] = await sql.rows<{ mandatory: number }>('SELECT mandatory FROM dbversion');
  return row?.mandatory ?? 0;
}

/** Returns the version as people write it. */
export async function requireZabbixSchema(sql: Sql): Promise<string> {
  const version = await schemaVersion(sql).catch((error: unknown) => {
    if (troubleOf(error) !== 'no such table') throw error;
    throw new UserError(
      "This database has no Zabbix tables. Point zabbix.database at the Zabbix server's database, and on PostgreSQL " +
        'set zabbix.databaseSchema to its DBSchema.',
    );
  });
  const name = `${Math.floor(version / 1e6)}.${Math.floor(version / 1e4) % 100}`;
  if (version < ZABBIX_6_0) throw new UserError(`This is Zabbix ${name}. The bridge needs 6.0 or later.`);
  return name;
}

/** Whether the Zabbix server runs with high availability. One that stands alone has no name. */
export async function isCluster(sql: Sql): Promise<boolean> {
  return (await sql.rows("SELECT 1 FROM ha_node WHERE name <> '' LIMIT 1")).length > 0;
}

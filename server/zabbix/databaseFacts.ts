import type { Sql } from '../database/database.js';
import { codeOf, UserError } from '../util/errors.js';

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
    if (codeOf(error) !== 'ER_NO_SUCH_TABLE') throw error;
    throw new UserError("This database has no Zabbix tables. Point zabbix.database at the Zabbix server's database.");
  });
  const name = `${Math.floor(version / 1e6)}.${Math.floor(version / 1e4) % 100}`;
  if (version < ZABBIX_6_0) throw new UserError(`This is Zabbix ${name}. The bridge needs 6.0 or later.`);
  return name;
}

/** The database server's version, and whether this connection is encrypted. */
export async function describeServer(sql: Sql): Promise<string> {
  const [server] = await sql.rows<{ version: string }>('SELECT VERSION() AS version');
  const [cipher] = await sql.rows<{ Value: string }>("SHOW SESSION STATUS LIKE 'Ssl_cipher'");
  return `${server?.version}${cipher?.Value ? ', over TLS' : ''}`;
}

/** An older installation's database cannot hold characters beyond U+FFFF, and Zabbix then refuses a text that has one. */
export async function holdsAllCharacters(sql: Sql): Promise<boolean> {
  const [row] = await sql.rows<{ name: string }>('SELECT @@character_set_database AS name');
  return row?.name === 'utf8mb4';
}

import type { Sql } from './database.js';

export interface ServerFacts {
  readonly version: string;
  /** The database or schema that our tables are in. */
  readonly namespace: string;
  /** An older installation's database cannot hold characters beyond U+FFFF, and Zabbix then refuses a text with one. */
  readonly allCharacters: boolean;
}

export async function serverFacts(sql: Sql): Promise<ServerFacts> {
  const [row] = await sql.rows<{ version: string; namespace: string | null; all_characters: unknown }>(
    sql.dialect.facts,
  );
  return {
    version: row?.version ?? '',
    namespace: row?.namespace ?? '',
    allCharacters: Number(row?.all_characters) === 1,
  };
}

/** The database server's version, and whether this connection is encrypted. */
export async function describeServer(sql: Sql): Promise<string> {
  const [cipher = {}] = await sql.rows<object>(sql.dialect.cipher);
  return `${(await serverFacts(sql)).version}${Object.values(cipher).at(-1) ? ', over TLS' : ''}`;
}

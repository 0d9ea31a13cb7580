import { UserError } from '../util/errors.js';
import { troubleOf, type Sql } from './database.js';
import { ownTables } from './migrations.js';
import { serverFacts } from './server.js';

interface Need {
  /** As GRANT takes it. */
  readonly grant: string;
  /** They match no row. */
  readonly statements: readonly string[];
}

const SOME_OF_ZABBIX = ['events', 'sessions', 'rights', 'host_inventory', 'globalmacro'];

/** The GRANT clauses that this account lacks. It throws where the database takes no writes from anybody. */
export async function missingGrants(sql: Sql): Promise<string[]> {
  const missing: string[] = [];
  let makesTables = false;
  for (const { grant, statements } of needsOf(sql, (await serverFacts(sql)).namespace)) {
    const troubles = await Promise.all(statements.map((statement) => sql.run(statement).catch(troubleOf)));
    if (troubles.includes('read only')) {
      throw new UserError(
        'The database is read-only. Point zabbix.database at the server that takes writes, not at a replica.',
      );
    }
    if (troubles.includes('denied')) missing.push(grant);
    makesTables ||= troubles.includes('no such table');
  }
  const { lackingCreate } = sql.dialect;
  const further = makesTables && lackingCreate ? await sql.rows<{ needed: string }>(lackingCreate) : [];
  return [...missing, ...further.map(({ needed }) => needed)];
}

function needsOf({ dialect }: Sql, namespace: string): Need[] {
  const writes = (table: string, column: string): string[] => [
    `INSERT INTO ${table} SELECT * FROM ${table} WHERE FALSE`,
    `UPDATE ${table} SET ${column} = ${column} WHERE FALSE`,
  ];
  return [
    {
      grant: `SELECT ON ${dialect.allTables(namespace)}`,
      statements: SOME_OF_ZABBIX.map((table) => `SELECT 1 FROM ${table} LIMIT 0`),
    },
    {
      grant: `UPDATE (status, error) ON ${namespace}.alerts`,
      statements: ['UPDATE alerts SET status = status, error = error WHERE FALSE'],
    },
    { grant: `INSERT, UPDATE ON ${namespace}.ids`, statements: writes('ids', 'nextid') },
    ...ownTables(dialect).map(({ name, firstColumn }) => ({
      grant: `${dialect.ownTablePrivileges} ON ${namespace}.${name}`,
      statements: [...writes(name, firstColumn), `DELETE FROM ${name} WHERE FALSE`],
    })),
  ];
}

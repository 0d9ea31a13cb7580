import { codeOf } from '../util/errors.js';
import type { Sql } from './database.js';
import { ownTables } from './migrations.js';

/** The GRANT clauses that this account lacks, found by statements that match no row. */
export async function missingGrants(sql: Sql): Promise<string[]> {
  const [{ name: schema } = { name: '' }] = await sql.rows<{ name: string }>('SELECT DATABASE() AS name');
  const needs: [privileges: string, table: string, ...statements: string[]][] = [
    [
      'SELECT',
      '*',
      ...['events', 'sessions', 'rights', 'host_inventory', 'globalmacro'].map(
        (table) => `SELECT 1 FROM ${table} LIMIT 0`,
      ),
    ],
    ['UPDATE (status, error)', 'alerts', 'UPDATE alerts SET status = status, error = error WHERE FALSE'],
    [
      'INSERT, UPDATE',
      'ids',
      'INSERT INTO ids SELECT * FROM ids WHERE FALSE',
      'UPDATE ids SET nextid = nextid WHERE FALSE',
    ],
  ];
  for (const { name, firstColumn: column } of ownTables()) {
    const statements = [
      `INSERT INTO ${name} SELECT * FROM ${name} WHERE FALSE`,
      `UPDATE ${name} SET ${column} = ${column} WHERE FALSE`,
      `DELETE FROM ${name} WHERE FALSE`,
    ];
    needs.push(['CREATE, INSERT, UPDATE, DELETE', name, ...statements]);
  }
  const missing: string[] = [];
  for (const [privileges, table, ...statements] of needs) {
    const results = await Promise.all(statements.map((statement) => sql.run(statement).catch(codeOf)));
    if (results.some((result) => /ACCESS_DENIED/.test(String(result))))
      missing.push(`${privileges} ON ${schema}.${table}`);
  }
  return missing;
}

// MySQL has no template databases, and making Zabbix's 200 tables anew takes seconds. So the tables stay, and are refilled.
import type { Connection, RowDataPacket } from 'mysql2/promise';

/** Copies the rows of the database `zabbix`, and returns a way to bring them back. That also drops any later table. */
export async function takeSnapshot(root: Connection): Promise<(root: Connection) => Promise<void>> {
  const tables = await tablesOf(root);
  const filled = await firstColumn(
    root,
    tables.map((table) => `SELECT '${table}' FROM DUAL WHERE EXISTS (SELECT 1 FROM \`${table}\`)`).join(' UNION '),
  );
  await runAll(root, [
    'CREATE DATABASE snapshot',
    ...filled.map((table) => `CREATE TABLE snapshot.${table} AS SELECT * FROM zabbix.${table}`),
  ]);

  return async (later) => {
    const added = (await tablesOf(later)).filter((table) => !tables.includes(table));
    await runAll(later, [
      'SET foreign_key_checks = 0',
      ...added.map((table) => `DROP TABLE zabbix.${table}`),
      ...tables.map((table) => `DELETE FROM zabbix.${table}`),
      // Deleting from some of Zabbix's tables writes to this one.
      ...(tables.includes('changelog') ? ['DELETE FROM changelog'] : []),
      ...filled.map((table) => `REPLACE INTO zabbix.${table} SELECT * FROM snapshot.${table}`),
    ]);
  };
}

function tablesOf(root: Connection): Promise<string[]> {
  return firstColumn(root, 'SHOW TABLES');
}

async function firstColumn(root: Connection, sql: string): Promise<string[]> {
  const [rows] = await root.query<RowDataPacket[][]>({ sql, rowsAsArray: true });
  return rows.flat().map(String);
}

async function runAll(root: Connection, statements: readonly string[]): Promise<void> {
  await root.query(statements.join(';\n'));
}

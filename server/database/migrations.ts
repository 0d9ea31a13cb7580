import { readdirSync } from 'node:fs';
import { codeOf, UserError } from '../util/errors.js';
import { packagePath, packageText } from '../util/packageFiles.js';
import type { Database, Sql } from './database.js';

interface Migration {
  readonly version: number;
  readonly file: string;
}

const VERSIONS_TABLE = `CREATE TABLE IF NOT EXISTS remedy_migration (
  version INTEGER NOT NULL, PRIMARY KEY (version)) ENGINE=InnoDB`;

function migrations(): Migration[] {
  const files = readdirSync(packagePath('sql')).filter((file) => /^\d+_.*\.sql$/.test(file));
  return files.sort().map((file) => ({ version: parseInt(file, 10), file }));
}

export function ownTables(): { name: string; firstColumn: string }[] {
  const all = [VERSIONS_TABLE, ...migrations().map(({ file }) => packageText(`sql/${file}`))].join('\n');
  const tables = [...all.matchAll(/CREATE TABLE IF NOT EXISTS (\w+) \(\s*(\w+)/g)];
  return tables.map(([, name = '', firstColumn = '']) => ({ name, firstColumn }));
}

export async function dropOwnTables(sql: Sql): Promise<void> {
  await sql.run(
    `DROP TABLE IF EXISTS ${ownTables()
      .map(({ name }) => name)
      .join(', ')}`,
  );
}

/** The migrations that this database still needs. */
export async function pendingMigrations(sql: Sql): Promise<Migration[]> {
  const all = migrations();
  const applied = await sql.rows<{ version: number }>('SELECT version FROM remedy_migration').catch((error) => {
    if (codeOf(error) === 'ER_NO_SUCH_TABLE') return [];
    throw error;
  });
  if (applied.some(({ version }) => version > all.length)) {
    throw new UserError('The database was set up by a newer zabbix-remedy. Upgrade this one.');
  }
  return all.filter((migration) => !applied.some(({ version }) => version === migration.version));
}

export async function requireMigrated(sql: Sql): Promise<void> {
  if ((await pendingMigrations(sql)).length > 0) {
    throw new UserError("The bridge's tables are missing or out of date. Run: zabbix-remedy install");
  }
}

/**
 * Applies the pending migrations. MySQL cannot roll DDL back, so each statement is written to
 * be safe to repeat; that also lets two installs run at once.
 */
export async function migrate(database: Database): Promise<void> {
  await database.run(VERSIONS_TABLE);
  for (const { version, file } of await pendingMigrations(database)) {
    const statements = packageText(`sql/${file}`)
      .replace(/^\s*--.*$/gm, '')
      .split(/;\s*$/m);
    for (const statement of statements) if (statement.trim()) await database.run(statement);
    await database.run('INSERT IGNORE INTO remedy_migration (version) VALUES (?)', [version]);
  }
}

import { readdirSync } from 'node:fs';
import { UserError } from '../util/errors.js';
import { packagePath, packageText } from '../util/packageFiles.js';
import { troubleOf, type Database, type Sql } from './database.js';
import type { Dialect } from './dialect.js';
import { insertNew } from './insert.js';

interface Migration {
  readonly version: number;
  readonly file: string;
  readonly text: string;
}

function versionsTable({ tableOptions }: Dialect): string {
  return `CREATE TABLE IF NOT EXISTS remedy_migration (version INTEGER NOT NULL, PRIMARY KEY (version)) ${tableOptions}`;
}

function migrations({ migrationsFolder }: Dialect): Migration[] {
  const files = readdirSync(packagePath(migrationsFolder)).filter((file) => /^\d+_.*\.sql$/.test(file));
  return files.sort().map((file) => ({
    version: parseInt(file, 10),
    file,
    text: withoutComments(packageText(`${migrationsFolder}/${file}`)),
  }));
}

function withoutComments(sql: string): string {
  return sql.replace(/^\s*--.*$/gm, '');
}

export function ownTables(dialect: Dialect): { name: string; firstColumn: string }[] {
  const all = [versionsTable(dialect), ...migrations(dialect).map(({ text }) => text)].join('\n');
  const tables = [...all.matchAll(/CREATE TABLE IF NOT EXISTS (\w+) \(\s*(\w+)/g)];
  return tables.map(([, name = '', firstColumn = '']) => ({ name, firstColumn }));
}

export async function dropOwnTables(sql: Sql): Promise<void> {
  await sql.run(
    `DROP TABLE IF EXISTS ${ownTables(sql.dialect)
      .map(({ name }) => name)
      .join(', ')}`,
  );
}

/** The migrations that this database still needs. */
export async function pendingMigrations(sql: Sql): Promise<Migration[]> {
  const all = migrations(sql.dialect);
  const applied = await sql.rows<{ version: number }>('SELECT version FROM remedy_migration').catch((error) => {
    if (troubleOf(error) === 'no such table') return [];
    throw error;
  });
  if (applied.some(({ version }) => version > (all.at(-1)?.version ?? 0))) {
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
 * be safe to repeat.
 */
export async function migrate(database: Database): Promise<void> {
  await database.run(versionsTable(database.dialect));
  for (const { version, text } of await pendingMigrations(database)) {
    const statements = text.split(/;\s*$/m);
    for (const statement of statements) if (statement.trim()) await database.run(statement);
    await insertNew(database, 'remedy_migration', ['version'], [{ version }]);
  }
}

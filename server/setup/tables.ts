import type { Database } from '../database/database.js';
import { missingGrants } from '../database/grants.js';
import { dropOwnTables, migrate, pendingMigrations } from '../database/migrations.js';
import { UserError } from '../util/errors.js';
import type { Change } from './change.js';

export async function tableChanges(database: Database): Promise<Change[]> {
  const missing = await missingGrants(database);
  if (missing.length > 0)
    throw new UserError(
      `The database account lacks rights. It needs:\n${missing.map((grant) => `  GRANT ${grant}`).join('\n')}`,
    );
  const files = (await pendingMigrations(database)).map(({ file }) => file);
  return files.length === 0
    ? []
    : [{ description: `Create or migrate the tables (${files.join(', ')})`, apply: () => migrate(database) }];
}

export function purge(database: Database): Change {
  return { description: 'Drop the ticket table and the remedy_* tables', apply: () => dropOwnTables(database) };
}

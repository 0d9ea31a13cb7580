import type { DocumentCache } from '../core/documentCache.js';
import type { RefusalLedger } from '../core/refusals.js';
import type { Database, Sql, Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { asciiJson } from '../database/values.js';
import { digest } from '../util/digest.js';

export async function readState(sql: Sql, name: string): Promise<string | undefined> {
  const [row] = await sql.rows<{ value: string }>('SELECT value FROM remedy_state WHERE name = ?', [name]);
  return row?.value;
}

export async function writeState(sql: Sql, name: string, value: string): Promise<void> {
  await upsertRows(sql, 'remedy_state', ['name'], [{ name, value }]);
}

export async function readJson<T>(sql: Sql, name: string): Promise<T | undefined> {
  const stored = await readState(sql, name);
  return stored === undefined ? undefined : (JSON.parse(stored) as T);
}

export function writeJson(sql: Sql, name: string, value: unknown): Promise<void> {
  return writeState(sql, name, asciiJson(value));
}

/** Keeps Remedy's documents in the database, where every bridge finds them and no folder has to be writable. */
export function documentCache(sql: Sql): DocumentCache {
  return {
    load: (name) => readJson(sql, `document:${digest(name)}`),
    save: (name, text) => writeJson(sql, `document:${digest(name)}`, text),
  };
}

const REFUSALS = 'refusals:';

export function refusalLedger(database: Database): RefusalLedger {
  return {
    now: () => database.now(),
    read: (account) => readJson(database, REFUSALS + account),
    change: (account, edit) =>
      database.exclusive(async (tx) => {
        const refusals = edit(await readJson(tx, REFUSALS + account));
        if (refusals) await writeJson(tx, REFUSALS + account, refusals);
        else await tx.run('DELETE FROM remedy_state WHERE name = ?', [REFUSALS + account]);
        return refusals;
      }),
  };
}

/** Ends every pause after refused log-ins. Returns how many there were. */
export function forgetRefusals(tx: Transaction): Promise<number> {
  return tx.run('DELETE FROM remedy_state WHERE name LIKE ?', [`${REFUSALS}%`]);
}

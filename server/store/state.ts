import type { DocumentCache } from '../core/documentCache.js';
import type { RefusalLedger, Refusals } from '../core/refusals.js';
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

/** Keeps Remedy's documents in the database, where every bridge finds them and no folder has to be writable. */
export function documentCache(sql: Sql): DocumentCache {
  return {
    async load(name) {
      const stored = await readState(sql, `document:${digest(name)}`);
      return stored === undefined ? undefined : (JSON.parse(stored) as string);
    },
    save: (name, text) => writeState(sql, `document:${digest(name)}`, asciiJson(text)),
  };
}

const REFUSALS = 'refusals:';

export function refusalLedger(database: Database): RefusalLedger {
  const read = async (sql: Sql, account: string): Promise<Refusals | undefined> => {
    const stored = await readState(sql, REFUSALS + account);
    return stored === undefined ? undefined : (JSON.parse(stored) as Refusals);
  };
  return {
    now: () => database.now(),
    read: (account) => read(database, account),
    change: (account, edit) =>
      database.exclusive(async (tx) => {
        const refusals = edit(await read(tx, account));
        if (refusals) await writeState(tx, REFUSALS + account, asciiJson(refusals));
        else await tx.run('DELETE FROM remedy_state WHERE name = ?', [REFUSALS + account]);
        return refusals;
      }),
  };
}

/** Ends every pause after refused log-ins. Returns how many there were. */
export function forgetRefusals(tx: Transaction): Promise<number> {
  return tx.run('DELETE FROM remedy_state WHERE name LIKE ?', [`${REFUSALS}%`]);
}

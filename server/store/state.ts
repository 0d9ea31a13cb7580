import type { DocumentCache } from '../remedy/remedy.js';
import { digest } from '../util/digest.js';
import type { Sql } from './database.js';
import { asciiJson } from './values.js';

export async function readState(sql: Sql, name: string): Promise<string | undefined> {
  const [row] = await sql.rows<{ value: string }>('SELECT value FROM remedy_state WHERE name = ?', [name]);
  return row?.value;
}

export async function writeState(sql: Sql, name: string, value: string): Promise<void> {
  await sql.run('INSERT INTO remedy_state (name, value) VALUES (?, ?) ON DUPLICATE KEY UPDATE value = VALUES(value)', [
    name,
    value,
  ]);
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

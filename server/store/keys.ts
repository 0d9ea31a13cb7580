import type { StoredKey } from '../core/key.js';
import type { Transaction } from '../database/database.js';
import { insertRows } from '../database/values.js';

export async function storeKeys(
  tx: Transaction,
  tickets: readonly { number: string; key?: StoredKey }[],
): Promise<void> {
  await insertRows(
    tx,
    'INSERT IGNORE INTO remedy_key (hash, source_key, externalid) VALUES ?',
    tickets.flatMap(({ number, key }) => (key ? [[key.hash, Buffer.from(key.text), number]] : [])),
  );
}

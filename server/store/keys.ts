import type { StoredKey } from '../core/key.js';
import type { Transaction } from '../database/database.js';
import { insertNew } from '../database/insert.js';

export async function storeKeys(
  tx: Transaction,
  tickets: readonly { number: string; key?: StoredKey }[],
): Promise<void> {
  const rows = tickets.flatMap(({ number, key }) =>
    key ? { hash: key.hash, source_key: Buffer.from(key.text), externalid: number } : [],
  );
  await insertNew(tx, 'remedy_key', ['hash', 'externalid'], rows);
}

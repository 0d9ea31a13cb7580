// The incidents that have ended before their agents' last notes could be read. Nothing else would look at them again.
import type { Sql, Transaction } from '../database/database.js';
import { unique } from '../util/collections.js';
import { readJson, writeJson } from './state.js';

const NAME = 'notes:owed';
/** Where notes can never be read, the list must not grow with every incident. */
const MOST = 1000;

export async function owedNotes(sql: Sql): Promise<string[]> {
  return (await readJson<string[]>(sql, NAME)) ?? [];
}

export async function oweNotes(tx: Transaction, numbers: readonly string[]): Promise<void> {
  await writeJson(tx, NAME, unique([...(await owedNotes(tx)), ...numbers]).slice(-MOST));
}

export async function settleNotes(tx: Transaction, numbers: readonly string[]): Promise<void> {
  const left = (await owedNotes(tx)).filter((number) => !numbers.includes(number));
  await writeJson(tx, NAME, left);
}

// The incidents that have ended before their agents' last notes could be read. Nothing else would look at them again.
import type { Sql, Transaction } from '../database/database.js';
import { asciiJson } from '../database/values.js';
import { unique } from '../util/collections.js';
import { readState, writeState } from './state.js';

const NAME = 'notes:owed';
/** Where notes can never be read, the list must not grow with every incident. */
const MOST = 1000;

export async function owedNotes(sql: Sql): Promise<string[]> {
  return JSON.parse((await readState(sql, NAME)) ?? '[]') as string[];
}

export async function oweNotes(tx: Transaction, numbers: readonly string[]): Promise<void> {
  await writeState(tx, NAME, asciiJson(unique([...(await owedNotes(tx)), ...numbers]).slice(-MOST)));
}

export async function settleNotes(tx: Transaction, numbers: readonly string[]): Promise<void> {
  await writeState(tx, NAME, asciiJson((await owedNotes(tx)).filter((number) => !numbers.includes(number))));
}

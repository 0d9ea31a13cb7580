import type { Sql, Transaction } from '../database/database.js';
import { readJson, writeJson } from './state.js';

const NAME = 'sync:search';

/** Where the search for changed incidents stands, for all bridges. Times are ours. */
export interface SearchState {
  /** Absent where the next round has to read everything. */
  readonly position?: {
    /** Every change before this time is known. */
    readonly since: number;
    /** Remedy's clock is at least this far ahead of ours. */
    readonly aheadMs: number;
  };
  /** The incidents that the last round failed to read. The search would not show their earlier changes. */
  readonly unread?: readonly string[];
  /** The last incident that the sweep has read. */
  readonly swept?: string;
  /** Whether the last try failed. */
  readonly failed?: boolean;
  /** For so many more rounds: the search is not tried, or is kept to our account because others change too much. */
  readonly resting?: number;
  readonly crowded?: number;
}

export async function readSearchState(sql: Sql): Promise<SearchState> {
  return (await readJson<SearchState>(sql, NAME)) ?? {};
}

export function writeSearchState(tx: Transaction, state: SearchState): Promise<void> {
  return writeJson(tx, NAME, state);
}

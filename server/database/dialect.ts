import type { Location } from './location.js';

/** The failures that callers tell apart. */
export type Trouble = 'no such table' | 'denied' | 'read only' | 'row locked';

/** What a connection is for. A `locking` one holds our lock, and an `impatient` one gives up on a locked row. */
export type Use = 'plain' | 'locking' | 'impatient';

/** The server ends a locking connection that stays silent for this long, so a frozen bridge cannot keep the lock. */
export const SILENCE_SECONDS = 5;
export const LOCK_WAIT_SECONDS = { locking: 30, impatient: 1 } as const;
export const CONNECT_TIMEOUT_MS = 5000;
export const QUERY_TIMEOUT_MS = 60_000;

export interface Connection {
  /** The same object each time that the pool hands this connection out. */
  readonly identity: object;
  /** Each `?` takes a value. A list gives its items with commas, and a list of lists gives rows in brackets. */
  query(sql: string, values: readonly unknown[]): Promise<{ rows: unknown[]; matched: number }>;
  release(): void;
  destroy(): void;
}

export interface Pool {
  acquire(): Promise<Connection>;
  end(): Promise<void>;
}

/**
 * All that differs between the databases. Everything else is written once, in SQL that both take. It may hold MySQL's
 * hints `FORCE INDEX (name)` and `STRAIGHT_JOIN`, which are left out for PostgreSQL.
 */
export interface Dialect {
  readonly defaultPort: number;
  /** In the package. */
  readonly migrationsFolder: string;
  /** What follows a CREATE TABLE. */
  readonly tableOptions: string;
  /** An expression for the time in milliseconds. */
  readonly now: string;
  openPool(location: Location, size: number): Promise<Pool>;
  /** The statements that prepare a new connection. */
  session(use: Use, location: Location): string[];
  troubleOf(code: string | undefined): Trouble | undefined;
  /** Ends an INSERT: where a row with this key exists, set these columns of it, if any. */
  onClash(key: readonly string[], update: readonly string[]): string;
  /** A text column's UTF-8 bytes. */
  bytesOf(column: string): string;
  /** A text column, fit to be compared with any text. */
  textOf(column: string): string;
  /** A query for one row of `version`, `namespace` (where our tables are) and `all_characters` (1 or 0). */
  readonly facts: string;
  /** A query whose first row's last value is empty unless the connection is encrypted. */
  readonly cipher: string;
  /** How GRANT names every table of a namespace. */
  allTables(namespace: string): string;
  /** What an account needs on each of our tables. */
  readonly ownTablePrivileges: string;
  /** Where making tables is a right of its own: a query that gives the GRANT's words as `needed`, if it is lacking. */
  readonly lackingCreate?: string;
}

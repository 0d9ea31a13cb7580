import { codeOf, messageOf, UserError } from '../util/errors.js';
import { SharedClock } from './clock.js';
import type { Connection, Dialect, Pool, Trouble, Use } from './dialect.js';
import { locationOf, type DatabaseSettings, type Location } from './location.js';
import { MYSQL } from './mysql.js';
import { POSTGRESQL } from './postgresql.js';

/** Something to run SQL on. BIGINT columns come back as texts. */
export interface Sql {
  readonly dialect: Dialect;
  rows<T>(sql: string, values?: readonly unknown[]): Promise<T[]>;
  /** Returns the number of rows matched. */
  run(sql: string, values?: readonly unknown[]): Promise<number>;
  /** Milliseconds since the epoch by the database's clock, which all bridges share. It is for what is stored. */
  now(): number;
}

/** A transaction that holds the lock of our tables. */
export interface Transaction extends Sql {
  readonly locked: true;
}

export class DatabaseError extends UserError {
  constructor(
    message: string,
    readonly trouble?: Trouble,
  ) {
    super(message);
  }
}

export function troubleOf(error: unknown): Trouble | undefined {
  return error instanceof DatabaseError ? error.trouble : undefined;
}

const POOL_SIZES: Record<Use, number> = { plain: 6, locking: 1, impatient: 2 };

export class Database implements Sql {
  readonly clock = new SharedClock();
  readonly dialect: Dialect;
  private readonly location: Location;
  private readonly pools = new Map<Use, Promise<Pool>>();
  private readonly prepared = new WeakSet<object>();
  private closed = false;

  constructor(settings: DatabaseSettings) {
    this.dialect = settings.database.startsWith('postgres') ? POSTGRESQL : MYSQL;
    this.location = locationOf(settings, this.dialect.defaultPort);
  }

  now(): number {
    return this.clock.now();
  }

  rows<T>(sql: string, values?: readonly unknown[]): Promise<T[]> {
    return this.connected((connection) => connection.rows<T>(sql, values));
  }

  run(sql: string, values?: readonly unknown[]): Promise<number> {
    return this.connected((connection) => connection.run(sql, values));
  }

  /** Runs several statements on one connection. */
  async connected<T>(work: (sql: Sql) => Promise<T>, use: Use = 'plain'): Promise<T> {
    const connection = await this.acquire(use);
    try {
      return await work(this.on(connection));
    } finally {
      connection.release();
    }
  }

  /** Writes to one of Zabbix's tables. Returns false, after a second, where somebody else holds one of the rows. */
  async unlessLocked(work: (sql: Sql) => Promise<unknown>): Promise<boolean> {
    try {
      await this.connected(work, 'impatient');
      return true;
    } catch (error) {
      if (troubleOf(error) === 'row locked') return false;
      throw error;
    }
  }

  /**
   * Runs a transaction that no other bridge's can overlap. All writes to our tables go through here in batches, which
   * rules out deadlocks and makes IDs rise in the order of commits. `work` must wait for nothing but its SQL, and
   * must lock none of Zabbix's rows.
   */
  async exclusive<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    const connection = await this.begin().catch(() => this.begin());
    try {
      const sql = this.on(connection);
      await sql.rows("SELECT 1 FROM remedy_state WHERE name = 'lock' FOR UPDATE");
      const result = await work({ ...sql, locked: true });
      await sql.run('COMMIT');
      connection.release();
      return result;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  /** Sets `now` by the database's clock. */
  async synchronise(): Promise<void> {
    await this.connected(async (sql) => {
      const before = performance.now();
      const [row] = await sql.rows<{ now: string }>(`SELECT ${this.dialect.now} AS now`);
      const took = performance.now() - before;
      // A slow answer says little about the time.
      if (took < 250) this.clock.set(Number(row?.now) + took / 2);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled([...this.pools.values()].map(async (pool) => (await pool).end()));
  }

  // This can fail once without cause for concern: the server may just have ended the idle connection.
  private async begin(): Promise<Connection> {
    const connection = await this.acquire('locking');
    try {
      await this.on(connection).run('START TRANSACTION');
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  private async acquire(use: Use): Promise<Connection> {
    const { dialect, location } = this;
    if (this.closed) throw new DatabaseError('The connection to the database has been closed.');
    const opening = this.pools.get(use) ?? dialect.openPool(location, POOL_SIZES[use]);
    this.pools.set(use, opening);
    const pool = await opening;
    let connection: Connection | undefined;
    try {
      connection = await pool.acquire();
      if (!this.prepared.has(connection.identity)) {
        for (const statement of dialect.session(use, location)) await connection.query(statement, []);
        this.prepared.add(connection.identity);
      }
      return connection;
    } catch (error) {
      connection?.destroy();
      const address = location.socket ?? `${location.host}:${location.port}`;
      throw new DatabaseError(`Cannot connect to the database at ${address}: ${messageOf(error)}`);
    }
  }

  private on(connection: Connection): Sql {
    const { dialect } = this;
    const query = (sql: string, values: readonly unknown[] = []): ReturnType<Connection['query']> =>
      connection.query(sql, values).catch((error: unknown) => {
        throw new DatabaseError(`The database failed: ${messageOf(error)}`, dialect.troubleOf(codeOf(error)));
      });
    return {
      dialect,
      rows: async <T>(sql: string, values?: readonly unknown[]) => (await query(sql, values)).rows as T[],
      run: async (sql, values) => (await query(sql, values)).matched,
      now: () => this.now(),
    };
  }
}

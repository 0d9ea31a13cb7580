import mysql, { type Pool, type PoolConnection, type PoolOptions, type ResultSetHeader } from 'mysql2/promise';
import type { Config } from '../config/config.js';
import { readTextFile } from '../config/textFile.js';
import { codeOf, messageOf, UserError } from '../util/errors.js';
import { SharedClock } from './clock.js';

/** Something to run SQL on. BIGINT columns come back as texts. */
export interface Sql {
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
    readonly code: string | undefined,
  ) {
    super(message);
  }
}

/** The server ends a locking connection that stays silent for this long, so a frozen bridge cannot keep the lock. */
const SILENCE_SECONDS = 5;
const QUERY_TIMEOUT_MS = 60_000;

// Our own sql_mode keeps the driver's escaping right, and lets a utf8mb3 database take a reason with an emoji in it.
const SESSION = [
  "SET SESSION sql_mode = 'NO_ENGINE_SUBSTITUTION', time_zone = '+00:00', autocommit = 1",
  'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
];
const LOCKING_SESSION = `SET SESSION wait_timeout = ${SILENCE_SECONDS}, net_write_timeout = ${SILENCE_SECONDS},
  net_read_timeout = ${SILENCE_SECONDS}, innodb_lock_wait_timeout = 30`;

const IMPATIENT_SESSION = 'SET SESSION innodb_lock_wait_timeout = 1';

export class Database implements Sql {
  readonly clock = new SharedClock();
  private readonly pool: Pool;
  private readonly lockingPool: Pool;
  private readonly impatientPool: Pool;
  private readonly prepared = new WeakSet<object>();
  private readonly address: string;

  constructor(settings: Pick<Config['zabbix'], 'database' | 'databaseSocket' | 'databaseTls'>) {
    const options = poolOptions(settings);
    this.address = options.socketPath ?? `${options.host}:${options.port}`;
    this.pool = mysql.createPool({ ...options, connectionLimit: 6 });
    this.lockingPool = mysql.createPool({ ...options, connectionLimit: 1 });
    this.impatientPool = mysql.createPool({ ...options, connectionLimit: 2 });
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
  async connected<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    const connection = await this.acquire(this.pool, SESSION);
    try {
      return await work(this.on(connection));
    } finally {
      connection.release();
    }
  }

  /** Writes to one of Zabbix's tables. Returns false, after a second, where somebody else holds one of the rows. */
  async unlessLocked(work: (sql: Sql) => Promise<unknown>): Promise<boolean> {
    const connection = await this.acquire(this.impatientPool, [...SESSION, IMPATIENT_SESSION]);
    try {
      await work(this.on(connection));
      return true;
    } catch (error) {
      if (codeOf(error) === 'ER_LOCK_WAIT_TIMEOUT' || codeOf(error) === 'ER_LOCK_DEADLOCK') return false;
      throw error;
    } finally {
      connection.release();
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
      const [row] = await sql.rows<{ now: string }>('SELECT UNIX_TIMESTAMP(NOW(3)) * 1000 AS now');
      const took = performance.now() - before;
      // A slow answer says little about the time.
      if (took < 250) this.clock.set(Number(row?.now) + took / 2);
    });
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.pool.end(), this.lockingPool.end(), this.impatientPool.end()]);
  }

  // This can fail once without cause for concern: the server may just have ended the idle connection.
  private async begin(): Promise<PoolConnection> {
    const connection = await this.acquire(this.lockingPool, [...SESSION, LOCKING_SESSION]);
    try {
      await this.on(connection).run('START TRANSACTION');
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  private async acquire(pool: Pool, setUp: readonly string[]): Promise<PoolConnection> {
    let connection: PoolConnection | undefined;
    try {
      connection = await pool.getConnection();
      if (!this.prepared.has(connection.connection)) {
        for (const statement of setUp) await connection.query(statement);
        this.prepared.add(connection.connection);
      }
      return connection;
    } catch (error) {
      connection?.destroy();
      throw new DatabaseError(`Cannot connect to the database at ${this.address}: ${messageOf(error)}`, codeOf(error));
    }
  }

  private on(connection: PoolConnection): Sql {
    const query = async (sql: string, values?: readonly unknown[]): Promise<unknown> => {
      try {
        return (await connection.query({ sql, timeout: QUERY_TIMEOUT_MS }, values as unknown[]))[0];
      } catch (error) {
        if (codeOf(error) === 'PROTOCOL_SEQUENCE_TIMEOUT') connection.destroy();
        throw new DatabaseError(`The database failed: ${messageOf(error)}`, codeOf(error));
      }
    };
    return {
      rows: async <T>(sql: string, values?: readonly unknown[]) => (await query(sql, values)) as T[],
      run: async (sql, values) => ((await query(sql, values)) as ResultSetHeader).affectedRows,
      now: () => this.now(),
    };
  }
}

function poolOptions({
  database,
  databaseSocket,
  databaseTls,
}: ConstructorParameters<typeof Database>[0]): PoolOptions {
  let parts: { url: URL; user: string; password: string; name: string };
  try {
    const url = new URL(database);
    const [user = '', password = '', name = ''] = [url.username, url.password, url.pathname.slice(1)].map((part) =>
      decodeURIComponent(part),
    );
    if (!name || url.hash || name.includes('@')) throw new TypeError();
    parts = { url, user, password, name };
  } catch {
    throw new UserError(
      'zabbix.database is not of the form mysql://user:password@host:port/name. ' +
        'In a password, write # / ? % as %23 %2F %3F %25, or take it from the environment with ${NAME}.',
    );
  }
  if (parts.url.search) {
    throw new UserError('zabbix.database takes no "?" options. Use zabbix.databaseSocket or zabbix.databaseTls.');
  }
  const pem = (file?: string): string | undefined => (file ? readTextFile(file) : undefined);
  return {
    host: parts.url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(parts.url.port || 3306),
    socketPath: databaseSocket || undefined,
    user: parts.user,
    password: parts.password,
    database: parts.name,
    ssl: databaseTls && {
      ca: pem(databaseTls.ca),
      cert: pem(databaseTls.cert),
      key: pem(databaseTls.key),
      rejectUnauthorized: databaseTls.verify,
      verifyIdentity: databaseTls.verify,
    },
    charset: 'utf8mb4',
    supportBigNumbers: true,
    bigNumberStrings: true,
    stringifyObjects: true,
    enableKeepAlive: true,
    connectTimeout: 5000,
    trace: false,
  };
}

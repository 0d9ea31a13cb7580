import { basename, dirname } from 'node:path';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import { codeOf } from '../util/errors.js';
import {
  CONNECT_TIMEOUT_MS,
  LOCK_WAIT_SECONDS,
  QUERY_TIMEOUT_MS,
  SILENCE_SECONDS,
  type Dialect,
  type Pool,
  type Trouble,
} from './dialect.js';
import type { Location } from './location.js';

const TROUBLES: Record<string, Trouble> = {
  '42P01': 'no such table',
  '42501': 'denied',
  '25006': 'read only',
  '55P03': 'row locked',
  '40P01': 'row locked',
};
const SQL_STATE = /^[0-9A-Z]{2}[0-9P][0-9A-Z]{2}$/;
const LARGEST_BIGINT = 2n ** 63n - 1n;

export const POSTGRESQL: Dialect = {
  defaultPort: 5432,
  migrationsFolder: 'sql/postgresql',
  tableOptions: '',
  now: 'EXTRACT(EPOCH FROM clock_timestamp()) * 1000',
  openPool,
  session: (use, { schema }) => [
    "SET client_encoding = 'UTF8'; SET default_transaction_isolation = 'read committed'",
    // A queue's statistics are always out of date, and each of our queries has an index that serves it.
    'SET jit = off; SET enable_seqscan = off; SET enable_bitmapscan = off; SET max_parallel_workers_per_gather = 0',
    // As for Zabbix, the name keeps its capitals.
    ...(schema ? [`SET search_path = ${literal(schema)}`] : []),
    ...(use === 'plain' ? [] : [`SET lock_timeout = '${LOCK_WAIT_SECONDS[use]}s'`]),
    ...(use === 'locking' ? ['idle_in_transaction_session_timeout', 'tcp_user_timeout'] : []).map(
      (limit) => `SET ${limit} = '${SILENCE_SECONDS}s'`,
    ),
  ],
  troubleOf: (code) => TROUBLES[code ?? ''],
  onClash(key, update) {
    const settings = update.map((column) => `${column} = EXCLUDED.${column}`).join(', ');
    return `ON CONFLICT (${key.join(', ')}) DO ${settings ? `UPDATE SET ${settings}` : 'NOTHING'}`;
  },
  bytesOf: (column) => `convert_to(${column}, 'UTF8')`,
  textOf: (column) => column,
  facts: `SELECT 'PostgreSQL ' || current_setting('server_version') AS version, quote_ident(current_schema()) AS namespace,
    (current_setting('server_encoding') = 'UTF8')::int AS all_characters`,
  cipher: 'SELECT cipher FROM pg_stat_ssl WHERE pid = pg_backend_pid()',
  allTables: (namespace) => `ALL TABLES IN SCHEMA ${namespace}`,
  ownTablePrivileges: 'SELECT, INSERT, UPDATE, DELETE',
  lackingCreate: `SELECT 'CREATE ON SCHEMA ' || quote_ident(current_schema()) AS needed
    WHERE NOT has_schema_privilege(current_schema(), 'CREATE')`,
};

async function openPool(location: Location, size: number): Promise<Pool> {
  const { user, password, name, socket } = location;
  const { default: pg } = await import('pg');
  const pool = new pg.Pool({
    ...addressOf(location),
    // As a function, even an empty password is ours and not one from PGPASSWORD or ~/.pgpass.
    ...{ user, password: () => password, database: name, max: size },
    ssl: socket ? false : tlsOf(location),
    application_name: 'zabbix-remedy',
    keepAlive: true,
    idleTimeoutMillis: 0,
    query_timeout: QUERY_TIMEOUT_MS,
    // The pool would apply the limit to the wait for a free connection too.
    Client: class extends pg.Client {
      constructor(options?: object) {
        super({ ...options, password: () => password, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
      }
    },
  });
  // A connection that breaks shows that at its next use.
  const ignore = (): void => undefined;
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  return {
    end: () => pool.end(),
    async acquire() {
      const client = await pool.connect();
      let held = true;
      const giveBack = (broken: boolean): void => {
        if (held) client.release(broken);
        held = false;
      };
      return {
        identity: client,
        release: () => giveBack(false),
        destroy: () => giveBack(true),
        async query(sql, values) {
          const { rows, rowCount } = await client
            .query(withValues(withoutHints(sql), values))
            .catch((error: unknown) => {
              // Only the server's own word on a statement leaves the connection fit for another.
              if (!SQL_STATE.test(codeOf(error) ?? '') || (error as { severity?: string }).severity !== 'ERROR')
                giveBack(true);
              throw error;
            });
          return { rows, matched: rowCount ?? 0 };
        },
      };
    },
  };
}

/** A socket is named by its folder, or by its file `.s.PGSQL.<port>`. */
function addressOf({ host, port, socket }: Location): { host: string; port: number } {
  if (!socket) return { host, port };
  const ownPort = /^\.s\.PGSQL\.(\d+)$/.exec(basename(socket))?.[1];
  return ownPort ? { host: dirname(socket), port: Number(ownPort) } : { host: socket, port };
}

function tlsOf({ host, tls }: Location): ConnectionOptions | false {
  if (!tls) return false;
  const { ca, cert, key, verify, verifyName } = tls;
  return {
    ...{ ca, cert, key, rejectUnauthorized: verify },
    checkServerIdentity: (_name, certificate) => (verifyName ? checkServerIdentity(host, certificate) : undefined),
  };
}

function withoutHints(sql: string): string {
  return sql
    .replace(/ FORCE INDEX \(\w+\)/g, '')
    .replaceAll('SELECT STRAIGHT_JOIN', 'SELECT')
    .replaceAll('STRAIGHT_JOIN', 'JOIN');
}

/** Values go into the text, as with MySQL: a statement takes at most 65,535 parameters, and no lists. */
function withValues(sql: string, values: readonly unknown[]): string {
  let next = 0;
  return sql.replaceAll('?', (mark) => (next < values.length ? literal(values[next++]) : mark));
}

function literal(value: unknown): string {
  if (value === null || value === undefined) return 'NULL';
  // No row has such an ID, and comparing with it would take the column for a decimal and miss its index.
  if (typeof value === 'bigint' && value > LARGEST_BIGINT) return 'NULL';
  if (typeof value === 'bigint' || typeof value === 'number') return value < 0 ? `(${value})` : String(value);
  // A text cannot hold NUL. An E string reads the same whatever the server's settings.
  if (typeof value === 'string')
    return `E'${value.replaceAll('\0', '').replaceAll('\\', '\\\\').replaceAll("'", "''")}'`;
  if (Buffer.isBuffer(value)) return `decode('${value.toString('hex')}', 'hex')`;
  if (!Array.isArray(value)) throw new TypeError(`SQL takes no ${typeof value} as a value.`);
  return value.map((item) => (Array.isArray(item) ? `(${literal(item)})` : literal(item))).join(', ');
}

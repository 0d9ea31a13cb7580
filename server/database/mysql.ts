import { connect, isIP, type Socket } from 'node:net';
import type { ResultSetHeader } from 'mysql2/promise';
import { codeOf, UserError } from '../util/errors.js';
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
  ER_NO_SUCH_TABLE: 'no such table',
  ER_TABLEACCESS_DENIED_ERROR: 'denied',
  ER_COLUMNACCESS_DENIED_ERROR: 'denied',
  ER_DBACCESS_DENIED_ERROR: 'denied',
  ER_OPTION_PREVENTS_STATEMENT: 'read only',
  ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION: 'read only',
  ER_READ_ONLY_MODE: 'read only',
  ER_OPEN_AS_READONLY: 'read only',
  ER_LOCK_WAIT_TIMEOUT: 'row locked',
  ER_LOCK_DEADLOCK: 'row locked',
};

/** MySQL and MariaDB. */
export const MYSQL: Dialect = {
  defaultPort: 3306,
  migrationsFolder: 'sql',
  tableOptions: 'ENGINE=InnoDB',
  now: 'UNIX_TIMESTAMP(NOW(3)) * 1000',
  openPool,
  session: (use) => [
    // Our own sql_mode keeps the driver's escaping right, and lets a utf8mb3 database take a reason with an emoji in it.
    "SET SESSION sql_mode = 'NO_ENGINE_SUBSTITUTION', time_zone = '+00:00', autocommit = 1",
    'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
    ...(use === 'plain' ? [] : [`SET SESSION innodb_lock_wait_timeout = ${LOCK_WAIT_SECONDS[use]}`]),
    ...(use === 'locking' ? ['wait', 'net_write', 'net_read'] : []).map(
      (limit) => `SET SESSION ${limit}_timeout = ${SILENCE_SECONDS}`,
    ),
  ],
  troubleOf: (code) => TROUBLES[code ?? ''],
  onClash([first], update) {
    const settings = update.map((column) => `${column} = VALUES(${column})`).join(', ');
    return `ON DUPLICATE KEY UPDATE ${settings || `${first} = ${first}`}`;
  },
  bytesOf: (column) => `CAST(${column} AS BINARY)`,
  textOf: (column) => `CONVERT(${column} USING utf8mb4)`,
  facts: `SELECT VERSION() AS version, DATABASE() AS namespace, @@character_set_database = 'utf8mb4' AS all_characters`,
  cipher: "SHOW SESSION STATUS LIKE 'Ssl_cipher'",
  allTables: (namespace) => `${namespace}.*`,
  ownTablePrivileges: 'CREATE, INSERT, UPDATE, DELETE',
};

async function openPool(location: Location, size: number): Promise<Pool> {
  const { host, port, socket, user, password, name, schema, tls } = location;
  if (schema) throw new UserError('zabbix.databaseSchema is for PostgreSQL. Remove it, or correct zabbix.database.');
  const { default: mysql } = await import('mysql2/promise');
  const pool = mysql.createPool({
    ...{ host, port, socketPath: socket, user, password, database: name, connectionLimit: size },
    ssl: tls && {
      ca: tls.ca,
      cert: tls.cert,
      key: tls.key,
      rejectUnauthorized: tls.verify,
      verifyIdentity: tls.verify && tls.verifyName,
    },
    stream: tls && !socket && isIP(host) ? () => namedSocket(host, port) : undefined,
    charset: 'utf8mb4',
    supportBigNumbers: true,
    bigNumberStrings: true,
    stringifyObjects: true,
    enableKeepAlive: true,
    connectTimeout: CONNECT_TIMEOUT_MS,
    trace: false,
  });
  return {
    end: () => pool.end(),
    async acquire() {
      const connection = await pool.getConnection();
      return {
        identity: connection.connection,
        release: () => connection.release(),
        destroy: () => connection.destroy(),
        async query(sql, values) {
          const [result] = await connection
            .query({ sql, timeout: QUERY_TIMEOUT_MS }, values as unknown[])
            .catch((error) => {
              if (codeOf(error) === 'PROTOCOL_SEQUENCE_TIMEOUT') connection.destroy();
              throw error;
            });
          return Array.isArray(result)
            ? { rows: result, matched: 0 }
            : { rows: [], matched: (result as ResultSetHeader).affectedRows };
        },
      };
    },
  };
}

/** The driver tells TLS no IP address, and Node.js then checks the certificate against the socket's `_host`, or "localhost". */
function namedSocket(host: string, port: number): Socket {
  return Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
}

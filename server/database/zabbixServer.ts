// What the DB parameters of zabbix_server.conf mean, which depends on the database that the server was built for.
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { formatAddress } from '../util/address.js';
import { UserError } from '../util/errors.js';
import type { DatabaseSettings } from './location.js';

export const DATABASE_TYPES = ['mysql', 'postgresql'] as const;
export type DatabaseType = (typeof DATABASE_TYPES)[number];

type Parameters = Readonly<Record<string, string | undefined>>;

export interface ServerDatabase {
  readonly settings: DatabaseSettings;
  readonly type: DatabaseType;
  /** Nothing showed the type. */
  readonly guessed: boolean;
}

export interface Clues {
  readonly type?: DatabaseType;
  /** The Zabbix server's program, which names the client library that it uses. */
  readonly program?: string;
}

const PORTS = { mysql: '3306', postgresql: '5432' };
const MYSQL_SOCKETS = ['/run/mysqld/mysqld.sock', '/var/lib/mysql/mysql.sock'];
const POSTGRESQL_SOCKETS = '/var/run/postgresql';
const TLS_MODES: Record<string, { verify: boolean; verifyName: boolean }> = {
  required: { verify: false, verifyName: true },
  verify_ca: { verify: true, verifyName: false },
  verify_full: { verify: true, verifyName: true },
};

/** The server's database, unless the parameters leave the account to a vault. */
export function databaseOf(parameters: Parameters, clues: Clues): ServerDatabase | undefined {
  const { DBHost = 'localhost', DBName, DBUser, DBPassword = '', DBSchema } = parameters;
  if (!DBName || !DBUser) return undefined;
  if (DBHost.includes(',')) {
    throw new UserError(
      'DBHost names several hosts, and the bridge takes one. Give --database, with an address that always leads to the primary.',
    );
  }
  const known = clues.type ?? typeOf(parameters, clues.program ?? serverProgram());
  const type = known ?? 'mysql';
  const { host, socket } = type === 'mysql' ? mysqlHost(DBHost, parameters) : postgresqlHost(DBHost, parameters);
  const [user, password, name] = [DBUser, DBPassword, DBName].map(encodeURIComponent);
  const settings = {
    database: `${type}://${user}:${password}@${formatAddress({ host, port: portOf(parameters, type) })}/${name}`,
    databaseSocket: socket,
    databaseSchema: (type === 'postgresql' && DBSchema) || undefined,
    databaseTls: tlsOf(parameters),
  };
  return { settings, type, guessed: known === undefined };
}

/** The one on the PATH, or else where Zabbix's packages put it. */
function serverProgram(): string {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, 'zabbix_server')).find(existsSync) ?? '/usr/sbin/zabbix_server';
}

function typeOf(
  { DBHost = '', DBPort, DBSocket = '', DBSchema }: Parameters,
  program: string,
): DatabaseType | undefined {
  const byPort = DATABASE_TYPES.find((type) => PORTS[type] === DBPort);
  if (byPort) return byPort;
  if (DBHost.startsWith('/') || /pgsql|postgres/i.test(DBSocket)) return 'postgresql';
  if (DBSocket.endsWith('.sock')) return 'mysql';
  const code = existsSync(program) ? readFileSync(program) : Buffer.alloc(0);
  if (code.includes('libmariadb.so') || code.includes('libmysqlclient.so')) return 'mysql';
  return code.includes('libpq.so') || DBSchema ? 'postgresql' : undefined;
}

/** As for every MySQL client, "localhost" means the socket. */
function mysqlHost(host: string, { DBSocket }: Parameters): { host: string; socket?: string } {
  if (host !== 'localhost' && host !== '') return { host };
  return { host: '127.0.0.1', socket: DBSocket || MYSQL_SOCKETS.find((socket) => existsSync(socket)) };
}

/** For PostgreSQL "localhost" means TCP, and no host or a folder means the socket. */
function postgresqlHost(host: string, { DBSocket }: Parameters): { host: string; socket?: string } {
  if (host !== '' && !host.startsWith('/')) return { host };
  return { host: 'localhost', socket: host || DBSocket || POSTGRESQL_SOCKETS };
}

function portOf({ DBPort }: Parameters, type: DatabaseType): number {
  const text = DBPort || PORTS[type];
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new UserError(`DBPort is "${text}", which is no port number.`);
  return Number(text) || Number(PORTS[type]);
}

function tlsOf({
  DBTLSConnect,
  DBTLSCAFile,
  DBTLSCertFile,
  DBTLSKeyFile,
}: Parameters): DatabaseSettings['databaseTls'] {
  if (!DBTLSConnect) return undefined;
  const mode = Object.hasOwn(TLS_MODES, DBTLSConnect) ? TLS_MODES[DBTLSConnect] : undefined;
  if (!mode)
    throw new UserError(`DBTLSConnect is "${DBTLSConnect}". Zabbix knows ${Object.keys(TLS_MODES).join(', ')}.`);
  return { ca: DBTLSCAFile || undefined, cert: DBTLSCertFile || undefined, key: DBTLSKeyFile || undefined, ...mode };
}

import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { readBytes } from '../config/textFile.js';
import { formatAddress } from '../util/address.js';

export interface DatabaseSettings {
  readonly database: string;
  readonly databaseSocket?: string;
  readonly databaseTls?: {
    readonly ca?: string;
    readonly cert?: string;
    readonly key?: string;
    readonly verify: boolean;
  };
}

const USUAL_SOCKETS = ['/run/mysqld/mysqld.sock', '/var/lib/mysql/mysql.sock'];
const INCLUDE_DEPTH = 10;

/** The database of a zabbix_server.conf, unless the file leaves the account to a vault. */
export function databaseOfServer(file: string): DatabaseSettings | undefined {
  const { DBHost = 'localhost', DBPort, DBName, DBUser, DBPassword = '', DBSocket, ...tls } = readParameters(file, 0);
  if (!DBName || !DBUser) return undefined;
  const [user, password, name] = [DBUser, DBPassword, DBName].map(encodeURIComponent);
  // As for every MySQL client, "localhost" means the socket.
  const local = DBHost === 'localhost' || DBHost === '';
  const address = formatAddress({ host: local ? '127.0.0.1' : DBHost, port: Number(DBPort ?? 3306) });
  return {
    database: `mysql://${user}:${password}@${address}/${name}`,
    databaseSocket: local ? (DBSocket ?? USUAL_SOCKETS.find((socket) => existsSync(socket))) : undefined,
    databaseTls: tls.DBTLSConnect
      ? {
          ca: tls.DBTLSCAFile,
          cert: tls.DBTLSCertFile,
          key: tls.DBTLSKeyFile,
          verify: tls.DBTLSConnect !== 'required',
        }
      : undefined,
  };
}

function readParameters(file: string, depth: number): Record<string, string> {
  const parameters: Record<string, string> = {};
  // A comment in another code page is no reason to refuse the file.
  for (const [, name = '', value = ''] of readBytes(file)
    .toString()
    .matchAll(/^[ \t\uFEFF]*(\w+)[ \t]*=(.*)$/gm)) {
    if (name !== 'Include') parameters[name] = value.trim();
    else if (depth < INCLUDE_DEPTH) {
      for (const path of included(resolve(dirname(file), value.trim())))
        Object.assign(parameters, readParameters(path, depth + 1));
    }
  }
  return parameters;
}

/** A file, a folder, or a name with `*` in it. */
function included(path: string): string[] {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const [folder, pattern] = isFolder ? [path, '*'] : [dirname(path), basename(path)];
  if (!existsSync(folder)) return [];
  const matcher = new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`);
  const paths = readdirSync(folder)
    .filter((name) => matcher.test(name))
    .sort()
    .map((name) => join(folder, name));
  return paths.filter((candidate) => statSync(candidate).isFile());
}

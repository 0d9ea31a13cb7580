import type { Config } from '../config/config.js';
import { readPemFile } from '../config/textFile.js';
import { UserError } from '../util/errors.js';

export type DatabaseSettings = Pick<Config['zabbix'], 'database' | 'databaseSocket' | 'databaseSchema' | 'databaseTls'>;

export interface Tls {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly verify: boolean;
  readonly verifyName: boolean;
}

/** Where a database is, and how to get in. */
export interface Location {
  readonly host: string;
  readonly port: number;
  readonly socket?: string;
  readonly user: string;
  readonly password: string;
  readonly name: string;
  readonly schema?: string;
  readonly tls?: Tls;
}

export function locationOf(settings: DatabaseSettings, defaultPort: number): Location {
  const { url, ...account } = parseUrl(settings.database);
  if (url.search) {
    throw new UserError(
      'zabbix.database takes no "?" options. Use zabbix.databaseSocket, zabbix.databaseSchema or zabbix.databaseTls.',
    );
  }
  const { databaseTls: tls } = settings;
  const pem = (file?: string): string | undefined => (file ? readPemFile(file) : undefined);
  return {
    ...account,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || defaultPort),
    socket: settings.databaseSocket || undefined,
    schema: settings.databaseSchema || undefined,
    tls: tls && { ...tls, ca: pem(tls.ca), cert: pem(tls.cert), key: pem(tls.key) },
  };
}

function parseUrl(text: string): { url: URL; user: string; password: string; name: string } {
  try {
    const url = new URL(text);
    const [user = '', password = '', name = ''] = [url.username, url.password, url.pathname.slice(1)].map((part) =>
      decodeURIComponent(part),
    );
    if (!name || url.hash || name.includes('@')) throw new TypeError();
    return { url, user, password, name };
  } catch {
    throw new UserError(
      'zabbix.database is not of the form mysql://user:password@host:port/name, or the same with postgresql://. ' +
        'In a password, write # / ? % as %23 %2F %3F %25, or take it from the environment with ${NAME}.',
    );
  }
}

import type { Secrets } from './accounts.js';
import type { Bundle, Unpacked } from './bundle.js';
import type { Release } from './system.js';

export type DatabaseName = 'mariadb' | 'postgresql' | 'mysql';

export interface ServerOptions {
  readonly programs: Unpacked;
  /** Takes the socket, the log and temporary files. */
  readonly dir: string;
  readonly dataDir: string;
  readonly port: number;
  readonly secrets: Secrets;
  readonly args: readonly string[];
}

/** One private database server, on loopback. It reads none of the machine's settings. */
export interface DatabaseServer {
  readonly socket: string;
  /** Starts it, makes its accounts, and runs `statements` in Zabbix's database before any of those can get in. */
  setUp(statements: string): Promise<void>;
  /** Stops it in good order, and starts it again. */
  restart(): Promise<void>;
  /** Copies Zabbix's database as it is now, and returns a way to put that copy in its place. */
  snapshot(): Promise<() => Promise<void>>;
  /** The first column of the first row, read with all privileges. */
  value(sql: string): Promise<unknown>;
  kill(): Promise<void>;
}

/** What the sandbox needs to know of a kind of database. */
export interface Engine {
  readonly title: string;
  /** As in a URL, and as Zabbix's frontend calls it in capitals. */
  readonly scheme: 'mysql' | 'postgresql';
  /** As in the name of Debian's package of the Zabbix server. */
  readonly zabbixBuild: 'mysql' | 'pgsql';
  readonly superUser: string;
  /** The server's options for data that need not outlast a crash. */
  readonly throwawayArgs: readonly string[];
  bundle(release: Release): Bundle;
  /** Makes a data folder whose database `zabbix` has been through `script`. */
  load(programs: Unpacked, script: string, dataDir: string, tempDir: string): Promise<void>;
  server(options: ServerOptions): DatabaseServer;
}

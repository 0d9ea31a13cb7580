import { join } from 'node:path';
import { accountsSql, newSecrets } from './accounts.js';
import { unpack, type Unpacked } from './bundle.js';
import { databaseTemplate } from './databaseTemplate.js';
import type { DatabaseName, Engine } from './engine.js';
import { Frontend } from './frontend.js';
import { MARIADB, MYSQL } from './mysqlEngines.js';
import { freePort } from './ports.js';
import { POSTGRESQL } from './postgresqlEngine.js';
import { run } from './processes.js';
import { phpBundle, zabbixBundle } from './recipes.js';
import { sendValues, type TrapperValue } from './sender.js';
import { findRelease, releaseWith, type ZabbixVersion } from './system.js';
import { tempFolder } from './tempFolder.js';
import { ZabbixServer } from './zabbixServer.js';

export type { DatabaseName, ZabbixVersion };

export interface SandboxOptions {
  version: ZabbixVersion;
  progress?: (step: string) => void;
  /** MariaDB by default. */
  database?: DatabaseName;
  /** For 7.0: the newest patch that Debian has, from its unstable suite. */
  newestPatch?: boolean;
  /** More options for the database server, such as those for TLS. */
  databaseArgs?: readonly string[];
  /** Leaves out Zabbix's stock templates and the database's durability, which makes everything quicker. */
  lean?: boolean;
  /** Zabbix's server starts only at `startServer`, and the sandbox can be `reset`. */
  reusable?: boolean;
}

export interface Sandbox {
  version: ZabbixVersion;
  database: DatabaseName;
  /** Holds the data and the logs. `stop` removes it. */
  dir: string;
  databaseUrl: string;
  /** The same database, with all privileges and the right to grant them. */
  rootDatabaseUrl: string;
  databaseSocket: string;
  /** The frontend, without a trailing slash. */
  url: string;
  /** This sandbox's own copy of the frontend. */
  frontendDir: string;
  /** The path of its zabbix_server.conf. */
  serverConfig: string;
  serverPort: number;
  login: { username: string; password: string };
  /** An API token of Admin. */
  token: string;
  /** Sends trapper values, each once, after the server has learnt of every change made through the API. */
  send(values: readonly TrapperValue[]): Promise<void>;
  startServer(): Promise<void>;
  /** Stops Zabbix's server, and makes the database and the frontend's modules as they were at the start. */
  reset(): Promise<void>;
  /** The port stays the same. */
  restartDatabase(): Promise<void>;
  stop(): Promise<void>;
}

/** The versions that can run on this system, newest first. */
export function availableVersions(): ZabbixVersion[] {
  return findRelease()?.zabbix.map(({ version }) => version) ?? [];
}

const ENGINES: Record<DatabaseName, Engine> = { mariadb: MARIADB, postgresql: POSTGRESQL, mysql: MYSQL };

/** Fetches what such a sandbox needs, unless the cache has it. */
export async function prepareSandbox(
  options: SandboxOptions,
): Promise<Record<'database' | 'php' | 'zabbix', Unpacked> & { template: string }> {
  const { version, progress, newestPatch: newest } = options;
  const engine = ENGINES[options.database ?? 'mariadb'];
  const release = releaseWith(version);
  const database = await unpack(engine.bundle(release), progress);
  const php = await unpack(phpBundle(release), progress);
  const zabbix = await unpack(zabbixBundle(release, { version, build: engine.zabbixBuild, newest }), progress);
  return { database, php, zabbix, template: await databaseTemplate(engine, options, { database, zabbix }, progress) };
}

/** Starts a private database, Zabbix server and frontend on loopback. They end with this process at the latest. */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const { version, progress, database: name = 'mariadb', databaseArgs = [], lean, reusable } = options;
  const engine = ENGINES[name];
  const args = [...(lean ? engine.throwawayArgs : []), ...databaseArgs];
  const { database: programs, php, zabbix, template } = await prepareSandbox(options);

  const secrets = newSecrets();
  const [databasePort, serverPort, frontendPort] = await Promise.all([freePort(), freePort(), freePort()]);
  const temp = await tempFolder();
  const dir = temp.path;
  const site = { version, dir, scheme: engine.scheme, databasePort, databasePassword: secrets.database, serverPort };
  const dataDir = join(dir, 'data');
  const database = engine.server({ programs, dir, dataDir, port: databasePort, secrets, args });
  const server = new ZabbixServer(zabbix, site);
  const frontend = new Frontend({ zabbix, php }, site, frontendPort);

  let stopping: Promise<void> | undefined;
  // The data is thrown away, so no server is given time to save it.
  const stop = (): Promise<void> =>
    (stopping ??= (async () => {
      await Promise.all([frontend.stop(), server.stop()]);
      await database.kill();
      await temp.remove();
    })());

  let restoreDatabase = (): Promise<void> => Promise.reject(new Error('This sandbox was not started as reusable.'));
  try {
    progress?.(`Starting ${engine.title}`);
    await run('cp', ['-R', template, dataDir]);
    await database.setUp(await accountsSql(secrets, php.program('php')));
    if (reusable) restoreDatabase = await database.snapshot();
    progress?.(`Starting Zabbix ${version}`);
    // Both run to their end, so that neither starts a process after the other's failure has been cleaned up.
    for (const result of await Promise.allSettled([reusable || server.start(), frontend.start(secrets.token)])) {
      if (result.status === 'rejected') throw result.reason;
    }
  } catch (error) {
    await stop();
    throw error;
  }

  let syncedChanges: unknown = 0;
  const databaseUrl = (user: string, password: string): string =>
    `${engine.scheme}://${user}:${password}@127.0.0.1:${databasePort}/zabbix`;
  return {
    version,
    database: name,
    dir,
    databaseUrl: databaseUrl('zabbix', secrets.database),
    rootDatabaseUrl: databaseUrl(engine.superUser, secrets.databaseRoot),
    databaseSocket: database.socket,
    url: frontend.url,
    frontendDir: frontend.root,
    serverConfig: server.configFile,
    serverPort,
    login: { username: 'Admin', password: secrets.admin },
    token: secrets.token,
    async send(values) {
      // A server that knows an item but not yet its trigger or action would take the value and do nothing.
      const changes = await database.value('SELECT COUNT(*) FROM auditlog');
      if (changes !== syncedChanges) await server.reloadConfiguration();
      syncedChanges = changes;
      await sendValues(serverPort, values);
    },
    startServer: () => server.start(),
    async reset() {
      await server.stop();
      await Promise.all([restoreDatabase(), frontend.removeModules()]);
      syncedChanges = 0;
    },
    restartDatabase: () => database.restart(),
    stop,
  };
}

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { accountsSql, newSecrets } from './accounts.js';
import { unpack } from './bundle.js';
import { databaseTemplate } from './databaseTemplate.js';
import { Frontend } from './frontend.js';
import { Mariadb } from './mariadb.js';
import { freePort } from './ports.js';
import { run } from './processes.js';
import { mariadbBundle, phpBundle, zabbixBundle } from './recipes.js';
import { sendValues, type TrapperValue } from './sender.js';
import { findRelease, releaseWith, type ZabbixVersion } from './system.js';
import { tempFolder } from './tempFolder.js';
import { ZabbixServer } from './zabbixServer.js';

export type { ZabbixVersion };

export interface SandboxOptions {
  version: ZabbixVersion;
  progress?: (step: string) => void;
  /** More options for mariadbd, such as those for TLS. */
  databaseArgs?: readonly string[];
}

export interface Sandbox {
  version: ZabbixVersion;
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
  /** The port stays the same. */
  restartDatabase(): Promise<void>;
  stop(): Promise<void>;
}

/** The versions that can run on this system, newest first. */
export function availableVersions(): ZabbixVersion[] {
  return findRelease()?.zabbix.map(({ version }) => version) ?? [];
}

/** Starts a private MariaDB, Zabbix server and frontend on loopback. They end with this process at the latest. */
export async function startSandbox({ version, progress, databaseArgs = [] }: SandboxOptions): Promise<Sandbox> {
  const release = releaseWith(version);
  const mariadb = await unpack(mariadbBundle(release), progress);
  const php = await unpack(phpBundle(release), progress);
  const zabbix = await unpack(zabbixBundle(release, version), progress);
  const template = await databaseTemplate(version, { mariadb, zabbix }, progress);

  const secrets = newSecrets();
  const [databasePort, serverPort, frontendPort] = await Promise.all([freePort(), freePort(), freePort()]);
  const temp = await tempFolder();
  const dir = temp.path;
  const site = { version, dir, databasePort, databasePassword: secrets.database, serverPort };
  const dataDir = join(dir, 'data');
  const database = new Mariadb({
    mariadb,
    dir,
    dataDir,
    rootPassword: secrets.databaseRoot,
    args: [
      '--bind-address=127.0.0.1',
      `--port=${databasePort}`,
      '--innodb-buffer-pool-size=512M',
      '--max-connections=500',
      ...databaseArgs,
    ],
  });
  const server = new ZabbixServer(zabbix, site);
  const frontend = new Frontend({ zabbix, php }, site, frontendPort);

  let stopping: Promise<void> | undefined;
  // The data is thrown away, so no server is given time to save it.
  const stop = (): Promise<void> =>
    (stopping ??= (async () => {
      await Promise.all([frontend.stop(), server.stop()]);
      await database.stop('SIGKILL');
      await temp.remove();
    })());

  try {
    progress?.('Starting MariaDB');
    const initFile = join(dir, 'accounts.sql');
    await run('cp', ['-R', template, dataDir]);
    await writeFile(initFile, await accountsSql(secrets, php.program('php')));
    await database.start(`--init-file=${initFile}`);
    progress?.(`Starting Zabbix ${version}`);
    // Both run to their end, so that neither starts a process after the other's failure has been cleaned up.
    for (const result of await Promise.allSettled([server.start(), frontend.start(secrets.token)])) {
      if (result.status === 'rejected') throw result.reason;
    }
  } catch (error) {
    await stop();
    throw error;
  }

  let syncedChanges: unknown = 0;
  const databaseUrl = (user: string, password: string): string =>
    `mysql://${user}:${password}@127.0.0.1:${databasePort}/zabbix`;
  return {
    version,
    dir,
    databaseUrl: databaseUrl('zabbix', secrets.database),
    rootDatabaseUrl: databaseUrl('root', secrets.databaseRoot),
    databaseSocket: database.socket,
    url: frontend.url,
    frontendDir: frontend.root,
    serverConfig: server.configFile,
    serverPort,
    login: { username: 'Admin', password: secrets.admin },
    token: secrets.token,
    async send(values) {
      // A server that knows an item but not yet its trigger or action would take the value and do nothing.
      const changes = await database.value('SELECT COUNT(*) FROM zabbix.auditlog');
      if (changes !== syncedChanges) await server.reloadConfiguration();
      syncedChanges = changes;
      await sendValues(serverPort, values);
    },
    async restartDatabase() {
      await database.stop('SIGTERM');
      if (!stopping) await database.start();
    },
    stop,
  };
}

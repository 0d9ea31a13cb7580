// MariaDB and Oracle's MySQL, which differ in little but how a data folder is first made.
import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createConnection, type Connection, type RowDataPacket } from 'mysql2/promise';
import type { Unpacked } from './bundle.js';
import type { DatabaseServer, Engine, ServerOptions } from './engine.js';
import { takeSnapshot } from './mysqlSnapshot.js';
import { Daemon, run } from './processes.js';
import { mariadbBundle, mysqlBundle } from './recipes.js';

/** Neither runs as root unless it is told to. */
const AS_THIS_USER = process.getuid?.() === 0 ? ['--user=root'] : [];

const THROWAWAY_ARGS = ['--innodb-flush-log-at-trx-commit=0', '--innodb-doublewrite=0'];

const BEFORE_SCHEMA = 'CREATE DATABASE zabbix CHARACTER SET utf8mb4 COLLATE utf8mb4_bin; USE zabbix;';
// Without fresh statistics the tables are taken for empty, and some of Zabbix's queries then run for minutes.
const AFTER_SCHEMA = `COMMIT;
SET group_concat_max_len = 100000;
SET @analyze = (SELECT CONCAT('ANALYZE TABLE ', GROUP_CONCAT(table_name)) FROM information_schema.tables WHERE table_schema = 'zabbix');
PREPARE analysis FROM @analyze;
EXECUTE analysis;`;

interface Flavour extends Pick<Engine, 'title' | 'bundle'> {
  readonly server: string;
  readonly client: string;
  /** For every start, and for the one that loads the schema. */
  readonly args: readonly string[];
  readonly loadingArgs: readonly string[];
  readonly firstStatements: string;
  createSystemTables(programs: Unpacked, dataDir: string, tempDir: string): Promise<unknown>;
}

export const MARIADB = engineOf({
  ...{ title: 'MariaDB', bundle: mariadbBundle, server: 'mariadbd', client: 'mariadb' },
  ...{ args: [], loadingArgs: ['--debug-no-sync'] },
  firstStatements: "DELETE FROM mysql.global_priv WHERE Host <> 'localhost' OR User NOT IN ('root', 'mariadb.sys');",
  async createSystemTables(programs, dataDir, tempDir) {
    // The script splits paths at blanks, which a home folder may have, so it is given links.
    const links = { base: join(tempDir, 'usr'), data: join(tempDir, 'data') };
    await symlink(join(programs.root, 'usr'), links.base);
    await symlink(dataDir, links.data);
    await run(programs.program('mariadb-install-db'), [
      ...[
        '--no-defaults',
        ...AS_THIS_USER,
        `--basedir=${links.base}`,
        `--datadir=${links.data}`,
        `--tmpdir=${tempDir}`,
      ],
      ...['--auth-root-authentication-method=normal', '--skip-test-db', '--skip-name-resolve'],
    ]);
  },
});

export const MYSQL = engineOf({
  ...{ title: 'MySQL', bundle: mysqlBundle, server: 'mysqld', client: 'mysql', firstStatements: '' },
  ...{ args: ['--skip-log-bin', '--loose-mysqlx=OFF', '--secure-file-priv=NULL'], loadingArgs: [] },
  createSystemTables: (programs, dataDir) =>
    run(programs.program('mysqld'), [
      ...['--no-defaults', ...AS_THIS_USER, '--initialize-insecure', '--secure-file-priv=NULL'],
      ...[`--basedir=${join(programs.root, 'usr')}`, `--datadir=${dataDir}`],
    ]),
});

function engineOf(flavour: Flavour): Engine {
  return {
    ...{ title: flavour.title, bundle: flavour.bundle, scheme: 'mysql', zabbixBuild: 'mysql', superUser: 'root' },
    throwawayArgs: THROWAWAY_ARGS,
    server: (options) => new Server(flavour, options),
    async load(programs, script, dataDir, dir) {
      await mkdir(dataDir, { mode: 0o700 });
      await flavour.createSystemTables(programs, dataDir, dir);
      // An interrupted load is thrown away, so it need not be durable.
      const args = ['--skip-networking', ...THROWAWAY_ARGS, ...flavour.loadingArgs];
      const secrets = { databaseRoot: '', database: '', admin: '', token: '' };
      const server = new Server(flavour, { programs, dir, dataDir, port: 0, secrets, args });
      try {
        await server.start();
        const client = [
          '--no-defaults',
          `--socket=${server.socket}`,
          '--protocol=socket',
          '--user=root',
          '--password=',
        ];
        const input = [flavour.firstStatements, BEFORE_SCHEMA, script, AFTER_SCHEMA].join('\n');
        await run(programs.program(flavour.client), [...client, '--default-character-set=utf8mb4'], { input });
      } finally {
        await server.stop();
      }
    },
  };
}

class Server implements DatabaseServer {
  readonly socket: string;
  private daemon: Daemon | undefined;
  private killed = false;

  constructor(
    private readonly flavour: Flavour,
    private readonly options: ServerOptions,
  ) {
    this.socket = join(options.dir, 'mysql.sock');
  }

  async setUp(statements: string): Promise<void> {
    const { dir, secrets } = this.options;
    const initFile = join(dir, 'accounts.sql');
    await writeFile(
      initFile,
      `ALTER USER root@localhost IDENTIFIED BY '${secrets.databaseRoot}';
CREATE USER zabbix@localhost IDENTIFIED BY '${secrets.database}';
GRANT ALL ON zabbix.* TO zabbix@localhost;
USE zabbix;
${statements}`,
    );
    await this.start(`--init-file=${initFile}`);
  }

  /** `args` apply to this start only. */
  async start(...args: string[]): Promise<void> {
    const { programs, dir, dataDir, port } = this.options;
    this.daemon = new Daemon({
      name: this.flavour.title,
      logFile: join(dir, 'database.log'),
      argv: [
        ...[programs.program(this.flavour.server), '--no-defaults', ...AS_THIS_USER],
        ...[`--basedir=${join(programs.root, 'usr')}`, `--datadir=${dataDir}`, `--tmpdir=${dir}`],
        ...[
          `--socket=${this.socket}`,
          `--pid-file=${join(dir, 'database.pid')}`,
          '--bind-address=127.0.0.1',
          `--port=${port}`,
        ],
        ...['--character-set-server=utf8mb4', '--collation-server=utf8mb4_bin'],
        ...[
          '--innodb-buffer-pool-size=512M',
          '--max-connections=500',
          ...this.flavour.args,
          ...this.options.args,
          ...args,
        ],
      ],
    });
    await this.daemon.until(() => this.value('SELECT 1').then(Boolean, () => false));
  }

  async restart(): Promise<void> {
    await this.stop();
    if (!this.killed) await this.start();
  }

  async snapshot(): Promise<() => Promise<void>> {
    const restore = await this.connected(takeSnapshot);
    return () => this.connected(restore);
  }

  async value(sql: string): Promise<unknown> {
    const [rows] = await this.connected((root) => root.query<RowDataPacket[][]>({ sql, rowsAsArray: true }));
    return rows[0]?.[0];
  }

  private async connected<T>(work: (root: Connection) => Promise<T>): Promise<T> {
    const { port, secrets } = this.options;
    const connection = await createConnection({
      socketPath: this.socket,
      user: 'root',
      password: secrets.databaseRoot,
      database: port === 0 ? undefined : 'zabbix',
      multipleStatements: true,
    });
    return work(connection).finally(() => connection.end());
  }

  async stop(): Promise<void> {
    await this.daemon?.stop('SIGTERM');
  }

  async kill(): Promise<void> {
    this.killed = true;
    await this.daemon?.stop('SIGKILL');
  }
}

import { join } from 'node:path';
import pg from 'pg';
import type { Unpacked } from './bundle.js';
import type { DatabaseServer, Engine, ServerOptions } from './engine.js';
import { Daemon, run } from './processes.js';
import { postgresqlBundle } from './recipes.js';

const SUPER_USER = 'postgres';

export const POSTGRESQL: Engine = {
  ...{ title: 'PostgreSQL', scheme: 'postgresql', zabbixBuild: 'pgsql', superUser: SUPER_USER },
  bundle: postgresqlBundle,
  throwawayArgs: ['--fsync=off', '--full-page-writes=off'],
  server: (options) => new Server(options),
  async load(programs, script, dataDir, dir) {
    // The socket lies in a private folder. Over TCP nobody gets in until the accounts have passwords.
    const [command = '', ...args] = unprivileged(programs, 'initdb');
    await run(command, [
      ...[...args, '--pgdata', dataDir, '--username', SUPER_USER, '--auth-local=trust', '--auth-host=scram-sha-256'],
      ...['--encoding=UTF8', '--locale=C.UTF-8', '--no-sync'],
    ]);
    const server = new Server({ programs, dir, dataDir, port: 5432, args: ['--listen-addresses=', '--fsync=off'] });
    try {
      await server.start();
      const input = `CREATE ROLE zabbix LOGIN;\nCREATE DATABASE zabbix OWNER zabbix;\n\\connect zabbix zabbix\n${script}\nVACUUM ANALYZE;`;
      const client = [
        '--no-psqlrc',
        '--quiet',
        '--set=ON_ERROR_STOP=1',
        `--host=${dir}`,
        '--port=5432',
        `--username=${SUPER_USER}`,
      ];
      await run(programs.program('psql'), [...client, '--dbname=postgres'], {
        input,
        env: { PGCLIENTENCODING: 'UTF8' },
      });
    } finally {
      await server.stop();
    }
  },
};

/** PostgreSQL refuses to run as root. In a user namespace root goes by another number, and its files are still its own. */
function unprivileged(programs: Unpacked, name: string): string[] {
  const disguise = process.getuid?.() === 0 ? ['unshare', '--user', '--map-user=65534', '--map-group=65534'] : [];
  return [...disguise, programs.program(name)];
}

class Server implements DatabaseServer {
  readonly socket: string;
  private daemon: Daemon | undefined;
  private killed = false;

  constructor(private readonly options: Omit<ServerOptions, 'secrets'> & Partial<ServerOptions>) {
    this.socket = join(options.dir, `.s.PGSQL.${options.port}`);
  }

  async setUp(statements: string): Promise<void> {
    const { secrets } = this.options;
    await this.start();
    await this.query(`${statements}
      ALTER ROLE ${SUPER_USER} PASSWORD '${secrets?.databaseRoot}'; ALTER ROLE zabbix PASSWORD '${secrets?.database}'`);
  }

  async start(): Promise<void> {
    const { programs, dir, dataDir, port, args } = this.options;
    this.daemon = new Daemon({
      name: 'PostgreSQL',
      logFile: join(dir, 'database.log'),
      argv: [
        ...[
          ...unprivileged(programs, 'postgres'),
          '-D',
          dataDir,
          '-k',
          dir,
          '-p',
          String(port),
          '--listen-addresses=127.0.0.1',
        ],
        ...['--shared-buffers=512MB', '--max-connections=200', '--dynamic-shared-memory-type=mmap', ...args],
      ],
    });
    await this.daemon.until(() => this.query('SELECT 1', 'postgres').then(Boolean, () => false));
  }

  async restart(): Promise<void> {
    await this.stop();
    if (!this.killed) await this.start();
  }

  async snapshot(): Promise<() => Promise<void>> {
    const clone = (from: string, to: string): Promise<unknown> =>
      this.query(`CREATE DATABASE ${to} TEMPLATE ${from} OWNER zabbix STRATEGY FILE_COPY`, 'postgres');
    await clone('zabbix', 'snapshot');
    return async () => {
      await this.query('DROP DATABASE zabbix WITH (FORCE)', 'postgres');
      await clone('snapshot', 'zabbix');
    };
  }

  async value(sql: string): Promise<unknown> {
    return Object.values((await this.query(sql)).rows[0] ?? {})[0];
  }

  /** SIGTERM would wait for the clients to leave. */
  async stop(): Promise<void> {
    await this.daemon?.stop('SIGINT');
  }

  /** Its workers are not in its process group, so it has to end them itself. SIGQUIT saves nothing. */
  async kill(): Promise<void> {
    this.killed = true;
    await this.daemon?.stop('SIGQUIT');
  }

  private async query(sql: string, database = 'zabbix'): Promise<pg.QueryResult<object>> {
    const client = new pg.Client({
      host: this.options.dir,
      port: this.options.port,
      user: SUPER_USER,
      database,
      ssl: false,
    });
    await client.on('error', () => undefined).connect();
    return client.query<object>(sql).finally(() => client.end());
  }
}

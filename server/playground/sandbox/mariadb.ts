import { join } from 'node:path';
import { createConnection, type RowDataPacket } from 'mysql2/promise';
import type { Unpacked } from './bundle.js';
import { Daemon } from './processes.js';

/** MariaDB refuses to run as root unless it is told to. */
export const AS_THIS_USER = process.getuid?.() === 0 ? ['--user=root'] : [];

export interface MariadbOptions {
  readonly mariadb: Unpacked;
  /** Takes the socket, the log and temporary files. */
  readonly dir: string;
  readonly dataDir: string;
  readonly rootPassword: string;
  readonly args: readonly string[];
}

/** One private MariaDB server. It reads none of the machine's option files. */
export class Mariadb {
  readonly socket: string;
  private daemon: Daemon | undefined;

  constructor(private readonly options: MariadbOptions) {
    this.socket = join(options.dir, 'mariadb.sock');
  }

  /** `args` apply to this start only. */
  async start(...args: string[]): Promise<void> {
    const { mariadb, dir, dataDir } = this.options;
    this.daemon = new Daemon({
      name: 'MariaDB',
      logFile: join(dir, 'mariadb.log'),
      argv: [
        mariadb.program('mariadbd'),
        '--no-defaults',
        ...AS_THIS_USER,
        `--basedir=${join(mariadb.root, 'usr')}`,
        `--datadir=${dataDir}`,
        `--tmpdir=${dir}`,
        `--socket=${this.socket}`,
        `--pid-file=${join(dir, 'mariadb.pid')}`,
        '--character-set-server=utf8mb4',
        '--collation-server=utf8mb4_bin',
        ...this.options.args,
        ...args,
      ],
    });
    await this.daemon.until(() => this.value('SELECT 1').then(Boolean, () => false));
  }

  /** The first column of the first row, read as root. */
  async value(sql: string): Promise<unknown> {
    const { rootPassword: password } = this.options;
    const connection = await createConnection({ socketPath: this.socket, user: 'root', password });
    try {
      const [rows] = await connection.query<RowDataPacket[][]>({ sql, rowsAsArray: true });
      return rows[0]?.[0];
    } finally {
      await connection.end();
    }
  }

  async stop(signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    await this.daemon?.stop(signal);
  }
}

import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { UserError } from '../../util/errors.js';
import type { Unpacked } from './bundle.js';
import { Daemon, run } from './processes.js';
import { FRONTEND_PATH } from './recipes.js';
import type { Site } from './zabbixServer.js';

function configuration({ scheme, databasePort, databasePassword, serverPort }: Site): string {
  return `<?php
$DB = [
  'TYPE' => '${scheme.toUpperCase()}',
  'SERVER' => '127.0.0.1',
  'PORT' => '${databasePort}',
  'DATABASE' => 'zabbix',
  'USER' => 'zabbix',
  'PASSWORD' => '${databasePassword}',
  'DOUBLE_IEEE754' => true
];
$ZBX_SERVER = '127.0.0.1';
$ZBX_SERVER_PORT = '${serverPort}';
$ZBX_SERVER_NAME = 'Sandbox';
`;
}

/** A copy of Zabbix's frontend under PHP's own web server. */
export class Frontend {
  readonly root: string;
  readonly url: string;
  private daemon: Daemon | undefined;

  constructor(
    private readonly bundles: { readonly zabbix: Unpacked; readonly php: Unpacked },
    private readonly site: Site,
    private readonly port: number,
  ) {
    this.root = join(site.dir, 'frontend');
    this.url = `http://127.0.0.1:${port}`;
  }

  /** Resolves once the API accepts `token`. */
  async start(token: string): Promise<void> {
    const { zabbix, php } = this.bundles;
    // Debian's PHP looks nowhere else, and ends without a word.
    if (!existsSync('/usr/share/zoneinfo/UTC'))
      throw new UserError('PHP needs the time zones. Run: apt install tzdata');
    // PHP does not cache the code of a file that looks newly written.
    await run('cp', ['-RL', '--preserve=timestamps', join(zabbix.root, FRONTEND_PATH), this.root]);
    await this.removeModules();
    await writeFile(join(this.root, 'conf/zabbix.conf.php'), configuration(this.site));
    const logFile = join(this.site.dir, 'frontend.log');
    this.daemon = new Daemon({
      name: 'Zabbix frontend',
      argv: [
        php.program('php'),
        ...['-d', `error_log="${logFile}"`, '-d', 'log_errors=1', '-d', 'display_errors=0'],
        ...['-q', '-S', `127.0.0.1:${this.port}`, '-t', this.root],
      ],
      logFile,
      env: { PHP_CLI_SERVER_WORKERS: '4', TMPDIR: this.site.dir },
    });
    await this.daemon.until(() => this.accepts(token).catch(() => false));
  }

  async removeModules(): Promise<void> {
    await rm(join(this.root, 'modules'), { recursive: true, force: true });
    await mkdir(join(this.root, 'modules'));
  }

  private async accepts(token: string): Promise<boolean> {
    const response = await fetch(`${this.url}/api_jsonrpc.php`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'host.get', params: { countOutput: true }, auth: token }),
      signal: AbortSignal.timeout(10_000),
    });
    return 'result' in ((await response.json()) as object);
  }

  async stop(): Promise<void> {
    await this.daemon?.stop('SIGKILL');
  }
}

import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Unpacked } from './bundle.js';
import { Daemon, run } from './processes.js';
import type { ZabbixVersion } from './system.js';

/** What the server and the frontend both need to know. */
export interface Site {
  readonly version: ZabbixVersion;
  readonly dir: string;
  readonly scheme: 'mysql' | 'postgresql';
  readonly databasePort: number;
  readonly databasePassword: string;
  readonly serverPort: number;
}

/**
 * Zabbix writes each process's title over its arguments. If the title is longer than those, Linux shows only the
 * command's first word, which is not Zabbix's where a bundle brings its own loader. A path may begin with many slashes.
 */
const ROOM_FOR_TITLES = '/'.repeat(100);

function configuration({ version, dir, databasePort, databasePassword, serverPort }: Site): string {
  const settings = {
    ListenIP: '127.0.0.1',
    ListenPort: serverPort,
    DBHost: '127.0.0.1',
    DBPort: databasePort,
    DBName: 'zabbix',
    DBUser: 'zabbix',
    DBPassword: databasePassword,
    LogType: 'console',
    PidFile: join(dir, 'zabbix_server.pid'),
    SocketDir: dir,
    TmpDir: dir,
    AlertScriptsPath: dir,
    ExternalScripts: dir,
    AllowRoot: 1,
    AllowUnsupportedDBVersions: 1,
    // `reloadConfiguration` asks for a pass when one is needed.
    CacheUpdateFrequency: 5,
    CacheSize: '128M',
    // Little is polled here. All that handles values, events and alerts keeps its default.
    StartPollers: 1,
    StartPingers: 0,
    StartDiscoverers: 0,
    StartProxyPollers: 0,
    ...(version === '6.0' ? {} : { AllowSoftwareUpdateCheck: 0 }),
  };
  return Object.entries(settings)
    .map(([name, value]) => `${name}=${value}\n`)
    .join('');
}

export class ZabbixServer {
  readonly configFile: string;
  private daemon: Daemon | undefined;
  private syncerPid: string | undefined;

  constructor(
    private readonly zabbix: Unpacked,
    private readonly site: Site,
  ) {
    this.configFile = join(site.dir, 'zabbix_server.conf');
  }

  async start(): Promise<void> {
    await writeFile(this.configFile, configuration(this.site));
    const logFile = join(this.site.dir, 'zabbix_server.log');
    // The log of an earlier start would pass for this one's.
    await writeFile(logFile, '');
    const daemon = new Daemon({
      name: 'Zabbix server',
      argv: [this.zabbix.program('zabbix_server'), '--foreground', '--config', ROOM_FOR_TITLES + this.configFile],
      logFile,
      env: { SNMP_PERSISTENT_DIR: join(this.site.dir, 'snmp') },
    });
    this.daemon = daemon;
    await daemon.until(() => daemon.log().includes('started [trapper #1]'));
    this.syncerPid = /^ *(\d+):.* started \[configuration syncer/m.exec(daemon.log())?.[1];
  }

  /**
   * Resolves once the server has read all that was in the database at the call. It reports the end of a pass nowhere
   * but in the title of the process that makes it, which then holds the pass's duration in microseconds.
   */
  async reloadConfiguration(): Promise<void> {
    let lastPass: string | undefined;
    const anotherPassEnded = async (): Promise<boolean> => {
      const title = await readFile(`/proc/${this.syncerPid}/cmdline`, 'utf8').catch(() => '');
      const pass = /synced configuration in ([\d.]+) sec, idle/.exec(title)?.[1];
      if (pass === undefined || pass === lastPass) return false;
      lastPass = pass;
      return true;
    };
    // A pass that is under way may have missed the latest changes.
    await this.daemon?.until(anotherPassEnded);
    // This only saves the wait for the next regular pass, and is refused if that has just begun.
    const reload = ['--config', this.configFile, '--runtime-control', 'config_cache_reload'];
    await run(this.zabbix.program('zabbix_server'), reload).catch(() => {});
    await this.daemon?.until(anotherPassEnded);
  }

  async stop(): Promise<void> {
    await this.daemon?.stop('SIGKILL');
    this.daemon = undefined;
  }
}

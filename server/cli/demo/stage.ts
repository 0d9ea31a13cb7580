import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { loadConfig, type Config } from '../../config/config.js';
import { WARNING } from '../../core/event.js';
import { Database } from '../../database/database.js';
import { TrapperTrigger } from '../../playground/sandbox/monitored.js';
import { freePort } from '../../playground/sandbox/ports.js';
import {
  availableVersions,
  startSandbox,
  type DatabaseName,
  type Sandbox,
  type ZabbixVersion,
} from '../../playground/sandbox/sandbox.js';
import { startSimulator, type Simulator } from '../../playground/simulator/simulator.js';
import type { Scene } from '../../playground/tour.js';
import { findMediaType } from '../../setup/mediaType.js';
import { createLog } from '../../util/log.js';
import { ZabbixApi } from '../../zabbix/api.js';
import { startBridge } from '../bridge.js';
import { install } from '../install.js';
import { wireParts } from '../wiring.js';

const HOST = 'db1';
const GROUP = 'Linux servers';
const RULES = { updateZabbix: { workNotes: 'public', watch: ['Priority'] } };

/** Everything that the demo runs: Zabbix, the simulator and a bridge between them. */
export class Stage {
  private readonly cleanUps: (() => Promise<void>)[] = [];
  private lines: string[] = [];

  async start(databaseName: DatabaseName, version: ZabbixVersion = availableVersions()[0] ?? '7.0'): Promise<Scene> {
    const progress = (step: string): void => console.log(step);
    const sandbox = await startSandbox({ version, database: databaseName, progress });
    this.cleanUps.push(() => sandbox.stop());
    const simulator = await startSimulator();
    this.cleanUps.push(() => simulator.stop());
    const api = new ZabbixApi(sandbox.url, sandbox.token);
    this.cleanUps.push(() => api.close());

    const file = join(sandbox.dir, 'zabbix-remedy.yaml');
    await writeFile(file, stringify(await configuration(sandbox, simulator)), { mode: 0o600 });
    await writeFile(join(sandbox.dir, 'rules.yaml'), stringify(RULES));
    const config = loadConfig(file);
    await install(config, { frontendDir: sandbox.frontendDir, hostGroup: [GROUP], loginId: 'noc' });
    const trigger = await monitorHost(sandbox, api, config);

    const database = new Database(config.zabbix);
    this.cleanUps.push(() => database.close());
    const logFile = join(sandbox.dir, 'bridge.log');
    const bridge = await startBridge(await wireParts(config, database, createLog('info', createWriteStream(logFile))));
    this.cleanUps.push(() => bridge.stop());

    this.lines = [
      `Zabbix ${version}      ${sandbox.url}/zabbix.php?action=problem.view`,
      `  login         ${sandbox.login.username} / ${sandbox.login.password}`,
      `Remedy agent    ${simulator.origin}/`,
      `Media protocol  ${config.listen.media} (TCP), ws://${config.listen.http}`,
      `Configuration   ${file}`,
      `Bridge log      ${logFile}`,
    ];
    return { config, sandbox, simulator, api, trigger };
  }

  addresses(): string {
    return this.lines.join('\n');
  }

  async stop(): Promise<void> {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp();
  }
}

async function configuration(sandbox: Sandbox, { url, username, password }: Simulator): Promise<object> {
  return {
    zabbix: { database: sandbox.databaseUrl, url: sandbox.url, token: sandbox.token },
    listen: {
      media: `127.0.0.1:${await freePort()}`,
      http: `127.0.0.1:${await freePort()}`,
      token: randomBytes(24).toString('hex'),
    },
    remedy: { url, username, password, company: 'Example Ltd', networkGroup: 'Network devices' },
    delivery: { operatorWords: 'ticked' },
    sync: { interval: '2s' },
    rules: 'rules.yaml',
  };
}

async function monitorHost(sandbox: Sandbox, api: ZabbixApi, config: Config): Promise<TrapperTrigger> {
  // With the media, Admin may create and update tickets by hand.
  const mediatypeid = (await findMediaType(api, config.zabbix.mediaType))?.mediatypeid;
  await api.call('user.update', { userid: '1', medias: [{ mediatypeid, sendto: 'admin' }] });
  const groups = await api.call<object[]>('hostgroup.get', { output: ['groupid'], filter: { name: GROUP } });
  const { hostids } = await api.call<{ hostids: string[] }>('host.create', { host: HOST, groups });
  const trigger = { description: 'Disk /var is almost full', priority: WARNING, manual_close: 1 };
  return TrapperTrigger.create(sandbox, api, { hostid: hostids[0] ?? '', host: HOST, key: 'disk', trigger });
}

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { Findings } from '../../server/check/finding.js';
import { check } from '../../server/cli/check.js';
import { withDatabase } from '../../server/cli/wiring.js';
import { loadConfig } from '../../server/config/config.js';
import { freePort } from '../../server/playground/sandbox/ports.js';
import { availableVersions } from '../../server/playground/sandbox/sandbox.js';
import { startSimulator, type Simulator, type SimulatorOptions } from '../../server/playground/simulator/simulator.js';
import { exchange } from '../../server/protocol/tcpClient.js';
import { alertingChanges } from '../../server/setup/alerting.js';
import { mediaTypeChanges } from '../../server/setup/mediaType.js';
import { tableChanges } from '../../server/setup/tables.js';
import { cli, startCli, type Program } from './cli.js';
import { NEWEST_PATCH, USUAL_DATABASE } from './sites.js';
import { waitFor } from './wait.js';
import { GROUP, Zabbix, type ZabbixOptions } from './zabbix.js';

export const BRIDGE_TOKEN = 'bridge-token-for-tests';
/** The first start on a machine downloads and unpacks Zabbix. */
export const COLD_START_MS = 600_000;

export interface WorldOptions extends Partial<ZabbixOptions> {
  /** Laid over the usual configuration, section by section; `undefined` removes a key. */
  config?: Record<string, any>;
  rules?: string;
  api?: 'soap' | 'rest';
  simulator?: SimulatorOptions;
  /** How far to set things up. With `bridge` there is no action, so only requests make deliveries, and by default no server. */
  upTo?: 'zabbix' | 'bridge' | 'action';
}

export interface BridgeSetup {
  file: string;
  media: { host: string; port: number };
  http: string;
}

/** Zabbix, the simulator, and a bridge between them that runs as its own process. */
export class World {
  zabbix!: Zabbix;
  remedy!: Simulator;
  setup!: BridgeSetup;
  bridge!: Program;
  private readonly programs: Program[] = [];

  constructor(readonly options: WorldOptions = {}) {}

  get desk() {
    return this.remedy.desk;
  }

  async start() {
    const { upTo = 'action', rules, simulator } = this.options;
    const usual = { version: '7.0', database: USUAL_DATABASE, newestPatch: NEWEST_PATCH } as const;
    this.zabbix = await Zabbix.start({ ...usual, server: upTo !== 'bridge', ...this.options });
    this.remedy = await startSimulator({ port: await freePort(), ...simulator });
    if (rules !== undefined) this.write('rules.yaml', rules);
    this.setup = await this.configure();
    if (upTo === 'zabbix') return this;
    await this.installQuickly();
    const { mediatypeid } = await this.zabbix.mediaType();
    await this.zabbix.call('user.update', { userid: '1', medias: [{ mediatypeid, sendto: 'admin' }] });
    if (upTo === 'action') await this.addAction();
    await this.startBridge();
    // A bridge's first sync round comes at once. It must be over before a test counts calls.
    const synced = "SELECT 1 FROM remedy_state WHERE name = 'sync:complete'";
    await waitFor('the first sync round', async () => (await this.zabbix.rows(synced)).length > 0);
    return this;
  }

  async stop() {
    await Promise.all(this.programs.map((program) => program.stop('SIGKILL')));
    await this.remedy?.stop();
    await this.zabbix?.stop();
  }

  /** What is worth knowing when a test has failed. */
  async diagnosis() {
    const logs = ['zabbix_server.log', 'frontend.log', 'database.log']
      .map((name) => join(this.zabbix.sandbox.dir, name))
      .filter((file) => existsSync(file))
      .map((file) => readFileSync(file, 'utf8'));
    return [this.bridge?.stderr ?? '', ...logs].map((text) => text.slice(-3000)).join('\n---\n');
  }

  write(name: string, text: string | Buffer) {
    const file = join(this.zabbix.sandbox.dir, name);
    writeFileSync(file, text);
    return file;
  }

  /** Writes a configuration with ports of its own, or with those of `like`. */
  async configure(changes: Record<string, any> = {}, like?: BridgeSetup): Promise<BridgeSetup> {
    const { sandbox } = this.zabbix;
    const media = like?.media.port ?? (await freePort());
    const http = like ? Number(new URL(like.http).port) : await freePort();
    const { username, password } = this.remedy;
    const { api = 'soap' } = this.options;
    const url = api === 'rest' ? this.remedy.origin : this.remedy.url;
    const config: Record<string, any> = {
      zabbix: { database: sandbox.databaseUrl, url: sandbox.url, token: sandbox.token },
      listen: { media: `127.0.0.1:${media}`, http: `127.0.0.1:${http}`, token: BRIDGE_TOKEN },
      remedy: { api, url, username, password, company: 'Example Ltd', networkGroup: 'Network devices' },
      // On a busy machine too, an alert's reply has its result.
      delivery: { wait: '8s' },
      // No read comes between a test's calls unless the test asks for them.
      sync: { interval: '1d', readNew: false },
      rules: this.options.rules === undefined ? undefined : 'rules.yaml',
    };
    for (const [section, value] of [...Object.entries(this.options.config ?? {}), ...Object.entries(changes)]) {
      config[section] = typeof value === 'object' ? { ...config[section], ...value } : value;
    }
    const file = this.write(`bridge-${media}.yaml`, stringify(config));
    return {
      file,
      media: { host: '127.0.0.1', port: media },
      http: `${config.listen.tls ? 'https' : 'http'}://127.0.0.1:${http}`,
    };
  }

  cli(...args: string[]) {
    return cli([...args, '--config', this.setup.file]);
  }

  async install(...args: string[]) {
    const result = await this.cli('install', ...args);
    if (result.code !== 0) throw new Error(result.stderr);
    return result.stdout;
  }

  /** What a plain `install` does, without the second that a new process takes. */
  installQuickly() {
    const config = loadConfig(this.setup.file);
    return withDatabase(config, async (database) => {
      const changes = [
        ...(await tableChanges(database)),
        ...(await mediaTypeChanges(config, database, this.zabbix.api)),
      ];
      for (const change of changes) await change.apply();
    });
  }

  /** The findings of `check`, likewise. */
  async check(setup = this.setup) {
    const findings = new Findings(() => undefined);
    await check(findings, setup.file);
    return findings.all;
  }

  async addAction(minSeverity = 0) {
    const alerting = { mediaType: 'Remedy Service', hostGroups: [GROUP], minSeverity, loginId: 'noc' };
    for (const change of await alertingChanges(this.zabbix.api, alerting)) await change.apply();
  }

  /** Starts a program that ends with the world. */
  spawn(args: string[], env?: Record<string, string>, bin?: string) {
    const program = startCli(args, { env, bin });
    this.programs.push(program);
    return program;
  }

  async startBridge(setup = this.setup, env?: Record<string, string>) {
    const bridge = this.spawn(['serve', '--config', setup.file], env);
    await bridge.printed(/is ready/);
    if (setup === this.setup) this.bridge = bridge;
    return bridge;
  }

  async restartBridge(changes: Record<string, any> = {}, env?: Record<string, string>) {
    await this.bridge?.stop();
    this.setup = await this.configure(changes, this.setup);
    return this.startBridge(this.setup, env);
  }

  async ask(request: object, setup = this.setup): Promise<any> {
    return JSON.parse(
      await exchange(setup.media, JSON.stringify({ sid: this.zabbix.sandbox.token, ...request }), 40_000),
    );
  }

  async query(eventid: string, sid = this.zabbix.sandbox.token) {
    return (await this.ask({ request: 'media.query', sid, eventids: [eventid] })).data[0];
  }

  async acknowledge(eventid: string, { sid = this.zabbix.sandbox.token, ...entry }: any = {}) {
    const { data, info } = await this.ask({ request: 'media.acknowledge', sid, events: [{ eventid, ...entry }] });
    if (!data) throw new Error(info);
    return data[0];
  }

  /** Posts what the webhook would. */
  async post(path: string, body: object | string, token = BRIDGE_TOKEN) {
    const response = await fetch(this.setup.http + path, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    return { status: response.status, ...((await response.json()) as any) };
  }

  /** Delivers an alert without the seconds that Zabbix's escalator takes. */
  alert(eventid: string, alert: object = {}) {
    return this.post('/alert', {
      eventid,
      kind: 'problem',
      sendto: 'noc',
      subject: `Event ${eventid}`,
      message: '',
      ...alert,
    });
  }

  tickets(eventid: string) {
    return this.zabbix.rows('SELECT * FROM ticket WHERE eventid = ? ORDER BY ticketid', [eventid]);
  }

  /** The incident that the event is linked to, once it is. */
  async incidentOf(eventid: string, at = 0) {
    const ticket = await waitFor(`a ticket for event ${eventid}`, async () => (await this.tickets(eventid))[at]);
    return this.desk.get(ticket.externalid)!;
  }

  /** A new problem with an incident of its own, made by request. */
  async ticketed(trigger: object = {}) {
    const source = await this.zabbix.trigger(trigger);
    const eventid = await source.raise();
    const { externalid: number, error } = await this.acknowledge(eventid);
    if (error) throw new Error(error);
    return { trigger: source, eventid, number: number as string };
  }

  deliveries(eventid: string) {
    return this.zabbix.rows('SELECT * FROM remedy_delivery WHERE eventid = ? ORDER BY deliveryid', [eventid]);
  }

  /** Waits until every alert has been taken in and sent, and every delivery has ended. */
  drained(timeoutMs?: number) {
    const query = `SELECT (SELECT COUNT(*) FROM remedy_delivery WHERE state IN ('waiting', 'ready', 'running'))
      + (SELECT COUNT(*) FROM alerts a LEFT JOIN remedy_alert r USING (alertid)
         WHERE a.status IN (0, 3) OR r.unreported = 1) AS busy`;
    return waitFor('the queue to drain', async () => Number((await this.zabbix.rows(query))[0].busy) === 0, timeoutMs);
  }
}

/** A world for the tests of the enclosing `describe`. The simulator behaves again after each. */
export function useWorld(options?: WorldOptions) {
  const world = new World(options);
  before(async function () {
    // The suite's title gives the reason.
    if (options?.version && !availableVersions().includes(options.version)) this.skip();
    this.timeout(COLD_START_MS);
    await world.start();
  });
  afterEach(async function () {
    // A parallel run reports its failures only at its end.
    if (this.currentTest?.isFailed()) console.error(this.currentTest.err, await world.diagnosis());
    Object.assign(world.remedy, { trouble: undefined, latencyMs: 0 });
    Object.assign(world.desk, { hides: undefined, indexLagMs: 0 });
    await world.remedy.up();
  });
  after(() => world.stop());
  return world;
}

// Zabbix, Remedy and the bridge between them, on the virtual clock. A drawn run plays on it, and so does a scripted test.
import type { Sql } from '../../server/database/database.js';
import { loadRules } from '../../server/rules/load.js';
import { ModelBridge } from './bridge.js';
import { TurnTakingDatabase, withMemory } from './connection.js';
import { ModelRemedy } from './remedy.js';
import { SYNC_MS, type Site } from './site.js';
import { VirtualTime } from './virtualTime.js';
import { ModelZabbix, type Problem, type TriggerPlan } from './zabbix.js';

export interface Setting {
  readonly rules: string;
  readonly api?: 'soap' | 'rest';
  readonly triggers?: readonly TriggerPlan[];
}

/** Where `remedy.url` leads: to our Remedy by one of its two addresses, or to another with the same numbers. */
export type Address = 'first' | 'second' | 'elsewhere';

/** Gives `work` a stage with a running bridge, and takes back all that has happened on it. */
export function onStage<T>(site: Site, setting: Setting, work: (stage: Stage) => Promise<T>): Promise<T> {
  return site.rolledBack(async (sql) => {
    const time = new VirtualTime();
    const stage = new Stage(site, withMemory(sql), setting, time);
    try {
      await stage.zabbix.setUp();
      await stage.startBridge();
      return await work(stage);
    } finally {
      stage.stopBridge();
      await time.uninstall();
    }
  });
}

export class Stage {
  /** What has happened, for whoever has to find the cause of a failure. */
  readonly story: string[] = [];
  readonly zabbix: ModelZabbix;
  readonly remedy: ModelRemedy;
  readonly otherRemedy: ModelRemedy;
  bridge?: ModelBridge;
  address: Address = 'first';
  /** Sees each statement by which the bridge writes, and each line that it logs. */
  watcher?: { beforeWrite(statement: string): void; hear(line: string): void };
  private readonly rules;
  private readonly startedAt = Date.now();
  private crashed = false;

  constructor(
    private readonly site: Site,
    readonly sql: Sql,
    { rules, api = 'soap', triggers }: Setting,
    private readonly time: VirtualTime,
  ) {
    this.rules = loadRules({ file: 'rules.yaml', text: rules });
    this.zabbix = new ModelZabbix(sql, site.configuration, triggers);
    this.remedy = new ModelRemedy(api);
    this.otherRemedy = new ModelRemedy(api);
  }

  async startBridge() {
    const { site, time, rules, zabbix, address } = this;
    const remedy = address === 'elsewhere' ? this.otherRemedy : this.remedy;
    const config = { ...site.config, remedy: { ...site.config.remedy, url: `http://127.0.0.1:9/${address}` } };
    const database = new TurnTakingDatabase(this.sql, time, config.zabbix.database, (statement) =>
      this.watcher?.beforeWrite(statement),
    );
    const api = { call: (method: string, params: object) => time.inTurn(() => zabbix.call(method, params)) };
    const line = (message: string, { eventid }: any = {}) => {
      this.tell(`  bridge${eventid ? `, event ${eventid}` : ''}: ${message}`);
      this.watcher?.hear(message);
    };
    const log = { error: line, warn: line, info: line, debug: () => undefined };
    this.bridge = await time.complete(ModelBridge.start({ config, rules, database, remedy, api, log }));
  }

  stopBridge() {
    this.bridge?.kill();
    this.bridge = undefined;
  }

  /** The bridge dies now, and is started again when time has passed. */
  crash() {
    this.bridge?.kill();
    this.crashed = true;
  }

  /** An operator ticks the box. */
  request(problem: Problem) {
    const message = `${this.zabbix.record(problem, 'request').token}\nZabbix event: ${problem.eventid}`;
    return this.time.complete(this.bridge!.request(problem.eventid, message));
  }

  retryFailed() {
    return this.time.complete(this.bridge!.retryFailed());
  }

  async unattended() {
    return (await this.time.complete(this.bridge!.unattended())).data;
  }

  tickets() {
    return this.sql.rows<{ eventid: string; externalid: string }>(
      'SELECT eventid, externalid FROM ticket ORDER BY ticketid',
    );
  }

  /** Lets time pass, from one due time to the next. The longer nothing new has happened, the longer the leaps. */
  async pass(ms: number) {
    const { time } = this;
    const end = Date.now() + ms;
    for (let least = 1000; Date.now() < end; least *= 4) {
      const due = least === 1000 ? 0 : await this.nextDue();
      await time.leap(Math.min(Math.max(due - Date.now(), least), end - Date.now()));
      while (this.remedy.busy > 0 && Date.now() < end) await time.leap(this.remedy.latencyMs || 1500);
      if (!this.crashed) continue;
      this.crashed = false;
      if (this.bridge) await this.startBridge();
    }
  }

  /** The same in even strides, which are short enough for the bridge to keep its lease. */
  async passBy(ms: number, strideMs = 5000) {
    for (const end = Date.now() + ms; Date.now() < end;) await this.time.leap(Math.min(strideMs, end - Date.now()));
  }

  tell(line: string) {
    this.story.push(`${((Date.now() - this.startedAt) / 1000).toFixed(1).padStart(7)}s ${line}`);
  }

  private async nextDue() {
    const query = "SELECT MIN(due) AS due FROM remedy_delivery WHERE state IN ('ready', 'running')";
    const [{ due }] = await this.sql.rows<{ due: string | null }>(query);
    return Math.min(Number(due ?? Infinity), Date.now() + SYNC_MS);
  }
}

// Plays one scenario, and has the judge look at it after each step and once all is quiet.
import type { Sql } from '../../server/database/database.js';
import { loadRules } from '../../server/rules/load.js';
import { ModelBridge } from './bridge.js';
import { TurnTakingDatabase, withMemory } from './connection.js';
import { Judge, type Breach } from './judge.js';
import { ModelRemedy, type WriteFault } from './remedy.js';
import { HOSTS, MINUTE, rulesText, type Scenario, type Step } from './scenario.js';
import type { Site } from './site.js';
import { VirtualTime } from './virtualTime.js';
import { keepTrack, ModelZabbix, type Period } from './zabbix.js';

const SYNC_MS = 30_000;
/** Time for whatever is due once nothing more happens: a settling time, a period of `gather`, stillOpen and autoResolve. */
const QUIET_MS = [40_000, 3 * MINUTE, 11 * MINUTE, 11 * MINUTE, 3 * MINUTE];

export interface Verdict {
  readonly breaches: readonly Breach[];
  /** What happened, for whoever has to find the cause. */
  readonly story: readonly string[];
  readonly run: Run;
}

export function play(site: Site, scenario: Scenario): Promise<Verdict> {
  return site.rolledBack(async (sql) => {
    const time = new VirtualTime();
    const run = new Run(site, withMemory(sql), scenario, time);
    try {
      return { breaches: await run.play(), story: run.story, run };
    } finally {
      run.bridge?.kill();
      await time.uninstall();
    }
  });
}

class Run {
  readonly story: string[] = [];
  readonly zabbix: ModelZabbix;
  readonly remedy: ModelRemedy;
  bridge?: ModelBridge;
  /** When something kept the bridge from all its work, and when a firewall rejected a host's texts. */
  private readonly trouble: Period[] = [];
  private readonly firewall: Period[] = [];
  private readonly judge: Judge;
  private readonly rules;
  private readonly startedAt = Date.now();
  private crashed = false;

  constructor(
    private readonly site: Site,
    private readonly sql: Sql,
    private readonly scenario: Scenario,
    private readonly time: VirtualTime,
  ) {
    this.rules = loadRules({ file: 'rules.yaml', text: rulesText(scenario.rules) });
    this.zabbix = new ModelZabbix(sql, site.configuration);
    this.remedy = new ModelRemedy(scenario.api);
    this.remedy.onFault = (fault) => this.meet(fault);
    this.judge = new Judge(
      {
        ...{ rules: scenario.rules, problems: this.zabbix.problems, trouble: this.trouble, firewall: this.firewall },
        ...{ deeds: this.remedy.deeds, createCalls: this.remedy.createCalls },
        tickets: () => sql.rows('SELECT eventid, externalid FROM ticket ORDER BY ticketid'),
        unattended: async () => (await time.complete(this.bridge!.unattended())).data,
      },
      scenario.checks,
    );
  }

  async play() {
    await this.zabbix.setUp();
    await this.startBridge();
    for (const step of this.scenario.steps) {
      await this.perform(step);
      await this.pass(step.thenMs);
      await this.judge.afterStep();
      if (this.judge.breaches.length > 0) return this.judge.breaches;
    }
    await this.heal();
    for (const [at, ms] of QUIET_MS.entries()) {
      if (at === 2) await this.time.complete(this.bridge!.retryFailed());
      await this.pass(ms);
    }
    await this.judge.onceQuiet();
    return this.judge.breaches;
  }

  private async perform({ does, to, skewMs }: Step) {
    const { zabbix, remedy, bridge, time } = this;
    /** Does `work` to the one that the step has chosen, if there is any. */
    const withOne = async <T extends object | string>(among: readonly T[], work: (one: T) => unknown) => {
      const one = among[to % among.length];
      if (one === undefined) return;
      const { eventid, name, number } = one as any;
      this.tell(`${does} ${eventid ? `event ${eventid}` : (name ?? number ?? one)}`);
      await work(one);
    };
    const idle = zabbix.triggers.filter((trigger) => zabbix.canFire(trigger));
    const inStatus = (...statuses: string[]) =>
      remedy.desk.all().filter(({ fields }) => statuses.includes(fields.Status!));
    const active = inStatus('Assigned', 'In Progress');
    const set = (status: string) => (incident: { number: string }) => remedy.setByAgent(incident.number, status);

    switch (does) {
      case 'problem':
        return withOne(idle, (trigger) => zabbix.fire(trigger, skewMs));
      case 'recover':
        return withOne(zabbix.open, (problem) => zabbix.recover(problem, skewMs));
      case 'flap':
        return withOne(idle, async (trigger) => zabbix.recover(await zabbix.fire(trigger, skewMs), skewMs));
      case 'backlog':
        // Now and then, so many that they share work notes.
        return withOne(idle, (trigger) => zabbix.flapAtOnce(trigger, to < 10 ? 12 : 2, skewMs));
      case 'repeat':
        return withOne(zabbix.open, (problem) => zabbix.repeat(problem));
      case 'maintenance':
        return withOne(HOSTS, (host) => zabbix.toggleMaintenance(host));
      case 'symptom': {
        const [cause, ...others] = zabbix.open.filter(({ isSymptom }) => !isSymptom);
        return withOne(others, (problem) => zabbix.markSymptom(problem, cause));
      }
      case 'disable': {
        const disabled = zabbix.triggers.filter((trigger) => trigger.disabled);
        return withOne(disabled.length > 0 ? disabled : zabbix.triggers, (trigger) => zabbix.toggleDisabled(trigger));
      }
      case 'recreate':
        return withOne(zabbix.triggers, (trigger) => zabbix.recreate(trigger));
      case 'request':
        return withOne(bridge ? zabbix.open : [], (problem) => {
          const message = `${zabbix.record(problem, 'request').token}\nZabbix event: ${problem.eventid}`;
          return time.complete(bridge!.request(problem.eventid, message));
        });
      case 'comment':
        return withOne(zabbix.open, (problem) => zabbix.comment(problem));
      case 'raise':
        return withOne(
          zabbix.open.filter(({ severity }) => severity < 5),
          (problem) => zabbix.raise(problem, 5),
        );
      case 'resolve':
        return withOne(active, set('Resolved'));
      case 'close':
        return withOne([...active, ...inStatus('Resolved')], set('Closed'));
      case 'cancel':
        return withOne(active, set('Cancelled'));
      case 'reopen':
        return withOne(inStatus('Resolved'), set('In Progress'));
    }
    this.tell(does);
    switch (does) {
      case 'retry':
        return bridge && time.complete(bridge.retryFailed());
      case 'heal':
        return this.heal();
      case 'firewall':
        remedy.rejected = HOSTS[1];
        return keepTrack(this.firewall, true);
      case 'outage':
        remedy.down = true;
        return keepTrack(this.trouble, true);
      case 'slow':
        remedy.latencyMs = 1500;
        return keepTrack(this.trouble, true);
      case 'stop':
        bridge?.kill();
        this.bridge = undefined;
        return keepTrack(this.trouble, true);
      default:
        remedy.nextWrite = does;
    }
  }

  private meet(fault: WriteFault) {
    this.tell(`the write meets: ${fault}`);
    keepTrack(this.trouble, true);
    // A refused delivery waits for somebody to retry it.
    if (fault !== 'refuse' && !this.remedy.down && this.remedy.latencyMs === 0) keepTrack(this.trouble, false);
    if (fault !== 'crash') return;
    this.bridge?.kill();
    this.crashed = true;
  }

  private async heal() {
    Object.assign(this.remedy, { down: false, latencyMs: 0, rejected: undefined, nextWrite: undefined });
    if (!this.bridge) await this.startBridge();
    await this.time.complete(this.bridge!.retryFailed());
    for (const periods of [this.trouble, this.firewall]) keepTrack(periods, false);
  }

  private async startBridge() {
    const { site, time, rules, remedy, zabbix } = this;
    const database = new TurnTakingDatabase(this.sql, time, site.config.zabbix.database, (statement) =>
      this.judge.beforeWrite(statement),
    );
    const api = { call: (method: string, params: object) => time.inTurn(() => zabbix.call(method, params)) };
    const line = (message: string, { eventid }: any = {}) => {
      this.tell(`  bridge${eventid ? `, event ${eventid}` : ''}: ${message}`);
      this.judge.hear(message);
    };
    const log = { error: line, warn: line, info: line, debug: () => undefined };
    this.bridge = await time.complete(ModelBridge.start({ config: site.config, rules, database, remedy, api, log }));
  }

  /** Lets time pass, from one due time to the next. The longer nothing new has happened, the longer the leaps. */
  private async pass(ms: number) {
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

  private async nextDue() {
    const query = "SELECT MIN(due) AS due FROM remedy_delivery WHERE state IN ('ready', 'running')";
    const [{ due }] = await this.sql.rows<{ due: string | null }>(query);
    return Math.min(Number(due ?? Infinity), Date.now() + SYNC_MS);
  }

  private tell(line: string) {
    this.story.push(`${((Date.now() - this.startedAt) / 1000).toFixed(1).padStart(7)}s ${line}`);
  }
}

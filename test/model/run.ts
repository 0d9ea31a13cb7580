// Plays one scenario, and has the judge look at it after each step and once all is quiet.
import { Judge, type Breach } from './judge.js';
import type { WriteFault } from './remedy.js';
import { HOSTS, MINUTE, rulesText, type Scenario, type Step } from './scenario.js';
import type { Site } from './site.js';
import { onStage, type Stage } from './stage.js';
import { keepTrack, type Period } from './zabbix.js';

/** Time for whatever is due once nothing more happens: a settling time, a period of `gather`, stillOpen and autoResolve. */
const QUIET_MS = [4 * MINUTE, 11 * MINUTE, 11 * MINUTE, 4 * MINUTE];

export interface Verdict {
  readonly breaches: readonly Breach[];
  readonly story: readonly string[];
}

export function play(site: Site, scenario: Scenario): Promise<Verdict> {
  return onStage(site, { rules: rulesText(scenario.rules), api: scenario.api }, async (stage) => {
    return { breaches: await new Run(stage, scenario).play(), story: stage.story };
  });
}

class Run {
  /** When something kept the bridge from all its work, and when a firewall rejected a host's texts. */
  private readonly trouble: Period[] = [];
  private readonly firewall: Period[] = [];
  private readonly judge: Judge;

  constructor(
    private readonly stage: Stage,
    private readonly scenario: Scenario,
  ) {
    const { zabbix, remedy, otherRemedy } = stage;
    const evidence = {
      rules: scenario.rules,
      problems: zabbix.problems,
      trouble: this.trouble,
      firewall: this.firewall,
      deeds: remedy.deeds,
      deedsElsewhere: otherRemedy.deeds,
      createCalls: remedy.createCalls,
      tickets: () => stage.tickets(),
      unattended: () => stage.unattended(),
    };
    this.judge = new Judge(evidence, scenario.checks);
    stage.watcher = this.judge;
    remedy.onFault = (fault) => this.meet(fault);
  }

  async play() {
    const { stage, judge } = this;
    for (const step of this.scenario.steps) {
      await this.perform(step);
      await stage.pass(step.thenMs);
      await judge.afterStep();
      if (judge.breaches.length > 0) return judge.breaches;
    }
    await this.heal();
    for (const [at, ms] of QUIET_MS.entries()) {
      if (at === 1) await stage.retryFailed();
      await stage.pass(ms);
    }
    await judge.onceQuiet();
    return judge.breaches;
  }

  private async perform({ does, to, skewMs }: Step) {
    const { stage } = this;
    const { zabbix, remedy, bridge } = stage;
    /** Does `work` to the one that the step has chosen, if there is any. */
    const withOne = async <T extends object | string>(among: readonly T[], work: (one: T) => unknown) => {
      const one = among[to % among.length];
      if (one === undefined) return;
      const { eventid, name, number } = one as any;
      stage.tell(`${does} ${eventid ? `event ${eventid}` : (name ?? number ?? one)}`);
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
      case 'correlate': {
        const [other, ...closable] = zabbix.open;
        return withOne(closable, (problem) => zabbix.closeByCorrelation(problem, other));
      }
      case 'disable': {
        const disabled = zabbix.triggers.filter((trigger) => trigger.disabled);
        return withOne(disabled.length > 0 ? disabled : zabbix.triggers, (trigger) => zabbix.toggleDisabled(trigger));
      }
      case 'recreate':
        // Nothing shows the host of a trigger that was deleted before a bridge had read its alert.
        return withOne(bridge ? zabbix.triggers : [], (trigger) => zabbix.recreate(trigger));
      case 'request':
        return withOne(bridge ? zabbix.open : [], (problem) => stage.request(problem));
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
    stage.tell(does);
    switch (does) {
      case 'retry':
        return bridge && stage.retryFailed();
      case 'heal':
        return this.heal();
      case 'move':
        return this.move();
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
        stage.stopBridge();
        return keepTrack(this.trouble, true);
      default:
        remedy.nextWrite = does;
    }
  }

  private meet(fault: WriteFault) {
    const { stage } = this;
    stage.tell(`the write meets: ${fault}`);
    keepTrack(this.trouble, true);
    // A refused delivery waits for somebody to retry it.
    if (fault !== 'refuse' && !stage.remedy.down && stage.remedy.latencyMs === 0) keepTrack(this.trouble, false);
    if (fault === 'crash') stage.crash();
  }

  /** Points the bridge at another Remedy. It comes back to its own by a new address. */
  private async move() {
    const { stage } = this;
    // With no incident to go by, the bridge takes any Remedy for its own.
    if (!stage.bridge || (await stage.tickets()).length === 0) return;
    for (const { number } of stage.remedy.desk.all())
      stage.otherRemedy.desk.open({ Incident_Number: number, Assignee: 'On-call' });
    keepTrack(this.trouble, true);
    stage.stopBridge();
    stage.address = 'elsewhere';
    await stage.startBridge();
  }

  private async heal() {
    const { stage } = this;
    Object.assign(stage.remedy, { down: false, latencyMs: 0, rejected: undefined, nextWrite: undefined });
    if (stage.address === 'elsewhere') {
      stage.stopBridge();
      stage.address = 'second';
    }
    if (!stage.bridge) await stage.startBridge();
    await stage.retryFailed();
    for (const periods of [this.trouble, this.firewall]) keepTrack(periods, false);
  }
}

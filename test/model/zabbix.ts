// Zabbix as the model plays it: when its server would write which rows, and a record of what really happened.
import type { Sql } from '../../server/database/database.js';
import { insertRows } from '../../server/database/insert.js';
import { ServerRows, type AlertRow } from '../support/serverRows.js';
import { TRIGGERS } from './scenario.js';

/** What was set up through Zabbix's API, once for all runs. */
export interface Configuration {
  readonly recipient: Pick<AlertRow, 'actionid' | 'userid' | 'mediatypeid' | 'sendto'>;
  /** An item on each host, by the host's name. */
  readonly itemids: Readonly<Record<string, string>>;
}

export interface TriggerPlan {
  readonly host: string;
  readonly severity: number;
  /** Its master's place in the list. */
  readonly dependsOn?: number;
}

export interface Trigger extends TriggerPlan {
  triggerid: string;
  readonly name: string;
  disabled?: boolean;
}

/** An alert, or something that an operator did. Its text holds its `token`. */
export interface Message {
  readonly token: string;
  readonly kind: 'problem' | 'recovery' | 'comment' | 'raise' | 'request';
  readonly at: number;
}

export interface Period {
  readonly from: number;
  to: number;
}

/** All its times are the server's, whatever date a value had. */
export interface Problem {
  readonly eventid: string;
  readonly trigger: Trigger;
  readonly triggerid: string;
  readonly beganAt: number;
  severity: number;
  endedAt?: number;
  recoveryid?: string;
  closedByBridge?: boolean;
  closedByRule?: boolean;
  endedInMaintenance?: boolean;
  isSymptom?: boolean;
  readonly messages: Message[];
  /** When its action would have paused, and when its trigger was disabled or deleted. */
  readonly paused: Period[];
  readonly unmonitored: Period[];
  /** Whether the action has yet to send its first step, has sent it, or will send nothing more. */
  escalation: 'due' | 'sent' | 'none';
}

const BITS = { close: 1, message: 4, severity: 8 };
const ADMIN = '1';

export function isDuring(periods: readonly Period[], from: number, to = from) {
  return periods.some((period) => period.from <= to && period.to >= from);
}

export class ModelZabbix {
  readonly triggers: Trigger[];
  readonly problems: Problem[] = [];
  private readonly rows: ServerRows;
  private readonly inMaintenance = new Set<string>();

  constructor(
    private readonly sql: Sql,
    private readonly configuration: Configuration,
    triggers: readonly TriggerPlan[] = TRIGGERS,
  ) {
    this.rows = new ServerRows(sql);
    this.triggers = triggers.map((trigger, at) => ({ ...trigger, triggerid: '', name: `Fault ${at}` }));
  }

  async setUp() {
    await this.insertTriggers(this.triggers);
  }

  /** Those that an operator sees. */
  get open() {
    return this.problems.filter(({ endedAt, unmonitored }) => !endedAt && !isDuring(unmonitored, Infinity));
  }

  /** Whether a bad value would make a problem. Zabbix does not fire a trigger while its master is in problem. */
  canFire(trigger: Trigger) {
    const isOpen = this.problems.some(({ triggerid, endedAt }) => triggerid === trigger.triggerid && !endedAt);
    return !trigger.disabled && !isOpen && !this.waitsForMaster(trigger);
  }

  async fire(trigger: Trigger, skewMs = 0) {
    const { triggerid, severity } = trigger;
    const eventid = await this.rows.problem(trigger, Date.now() + skewMs);
    const problem: Problem = {
      ...{ eventid, trigger, triggerid, severity, beganAt: Date.now(), messages: [], paused: [], unmonitored: [] },
      // The action takes Warning and above.
      escalation: severity >= 2 ? 'due' : 'none',
    };
    this.problems.push(problem);
    if (this.inMaintenance.has(trigger.host)) await this.rows.suppress(eventid);
    await this.escalate();
    return problem;
  }

  async recover(problem: Problem, skewMs = 0) {
    await this.end(problem, skewMs);
    await this.sendRecovery(problem);
  }

  /** A correlation rule closes the problem because of the `other`. */
  async closeByCorrelation(problem: Problem, other: Problem) {
    problem.closedByRule = true;
    await this.sendRecovery(await this.end(problem, 0, other.eventid));
  }

  /** A proxy's backlog in one request. Zabbix sends all the problems before any of the recoveries. */
  async flapAtOnce(trigger: Trigger, count: number, skewMs = 0) {
    const ended = [];
    for (let flap = 0; flap < count; flap++) ended.push(await this.end(await this.fire(trigger, skewMs), skewMs));
    await this.fire(trigger, skewMs);
    for (const problem of ended) await this.sendRecovery(problem);
  }

  /** The action's next step. */
  async repeat(problem: Problem) {
    if (problem.escalation === 'sent' && !this.isPaused(problem)) await this.alert(problem, 'problem');
  }

  async toggleMaintenance(host: string) {
    const begins = !this.inMaintenance.delete(host);
    if (begins) this.inMaintenance.add(host);
    for (const { eventid, trigger, endedAt } of this.problems) {
      if (trigger.host === host && !(begins && endedAt)) await this.rows[begins ? 'suppress' : 'unsuppress'](eventid);
    }
    await this.escalate();
  }

  async markSymptom(problem: Problem, cause: Problem) {
    problem.isSymptom = true;
    await this.rows.markSymptom(problem.eventid, cause.eventid);
    await this.escalate();
  }

  async toggleDisabled(trigger: Trigger) {
    trigger.disabled = !trigger.disabled;
    const status = Number(trigger.disabled);
    await this.sql.run('UPDATE triggers SET status = ? WHERE triggerid = ?', [status, trigger.triggerid]);
    await this.follow(trigger, trigger.disabled);
  }

  /** As when a template is cleared and linked again. */
  async recreate(trigger: Trigger) {
    const { triggerid } = trigger;
    await this.sql.run('DELETE FROM functions WHERE triggerid = ?', [triggerid]);
    await this.sql.run('DELETE FROM triggers WHERE triggerid = ?', [triggerid]);
    await this.follow(trigger, true);
    trigger.disabled = false;
    await this.insertTriggers([trigger]);
  }

  async comment(problem: Problem) {
    const acknowledgeid = await this.update(problem, BITS.message, 'Looking into it');
    await this.alertOfUpdate(problem, 'comment', acknowledgeid);
  }

  async raise(problem: Problem, severity: number) {
    const { token } = this.record(problem, 'raise');
    const acknowledgeid = await this.update(problem, BITS.severity | BITS.message, token, severity);
    if (problem.trigger.severity >= 2) await this.writeAlert(problem, 'Updated', token, acknowledgeid);
  }

  /** Notes a message, and returns it. */
  record(problem: Problem, kind: Message['kind']) {
    const message = { token: `[${kind} ${problem.eventid}.${problem.messages.length}]`, kind, at: Date.now() };
    problem.messages.push(message);
    return message;
  }

  /** As much of Zabbix's API as the bridge calls. */
  async call(method: string, { eventids, action, message }: any) {
    const problems = this.problems.filter(({ eventid }) => eventids.includes(eventid));
    for (const problem of method === 'event.acknowledge' ? problems : []) {
      // Zabbix leaves out the closing of a problem that has ended.
      const acknowledgeid = await this.update(problem, problem.endedAt ? action & ~BITS.close : action, message);
      if (problem.trigger.severity >= 2) await this.writeAlert(problem, 'Updated', message, acknowledgeid);
      if (!(action & BITS.close) || !this.open.includes(problem)) continue;
      problem.closedByBridge = true;
      await this.recover(problem);
    }
    return problems.map(({ eventid }) => ({ eventid }));
  }

  private async end(problem: Problem, skewMs: number, c_eventid?: string) {
    problem.endedAt = Date.now();
    problem.endedInMaintenance = this.inMaintenance.has(problem.trigger.host);
    problem.recoveryid = await this.rows.recovery(
      problem.trigger,
      [problem.eventid],
      Date.now() + skewMs,
      c_eventid ? { c_eventid } : {},
    );
    return problem;
  }

  private async sendRecovery(problem: Problem) {
    const isSuppressed = this.inMaintenance.has(problem.trigger.host);
    // A symptom that was paused before its first step gets it now. A problem in maintenance does not.
    if (problem.escalation === 'due' && !isSuppressed && problem.isSymptom) await this.alert(problem, 'problem');
    if (problem.escalation === 'sent') await this.alert(problem, 'recovery');
    problem.escalation = 'none';
    await this.escalate();
  }

  /** Sends the first step of each problem that is no longer paused. */
  private async escalate() {
    for (const problem of this.problems) {
      const isPaused = this.isPaused(problem);
      keepTrack(problem.paused, isPaused);
      if (problem.escalation === 'due' && !isPaused && !problem.endedAt) await this.alert(problem, 'problem');
    }
  }

  private isPaused({ trigger, triggerid, isSymptom, endedAt, endedInMaintenance }: Problem) {
    const isSuppressed = this.inMaintenance.has(trigger.host) && (!endedAt || endedInMaintenance === true);
    const isOpen = !endedAt && triggerid === trigger.triggerid && !trigger.disabled;
    const isDependent = isOpen && this.waitsForMaster(trigger);
    return isSuppressed || isSymptom === true || isDependent;
  }

  private waitsForMaster({ dependsOn }: Trigger) {
    return dependsOn !== undefined && this.open.some(({ trigger }) => trigger === this.triggers[dependsOn]);
  }

  /** Zabbix drops the escalations of a trigger that is not monitored, and they do not come back. */
  private async follow({ triggerid }: Trigger, stopped: boolean) {
    for (const problem of this.problems.filter((each) => each.triggerid === triggerid && !each.endedAt)) {
      keepTrack(problem.unmonitored, stopped);
      problem.escalation = 'none';
    }
    await this.escalate();
  }

  private async alert(problem: Problem, kind: 'problem' | 'recovery') {
    const { token } = this.record(problem, kind);
    problem.escalation = 'sent';
    await this.writeAlert(kind === 'problem' ? { ...problem, recoveryid: undefined } : problem, kind, token);
  }

  private async alertOfUpdate(problem: Problem, kind: Message['kind'], acknowledgeid: string) {
    if (problem.trigger.severity < 2) return;
    await this.writeAlert(problem, 'Updated', this.record(problem, kind).token, acknowledgeid);
  }

  private writeAlert(problem: Problem, what: string, text: string, acknowledgeid?: string) {
    const { eventid, recoveryid, trigger, messages } = problem;
    return this.rows.alert({
      ...{ ...this.configuration.recipient, eventid, recoveryid, acknowledgeid, step: messages.length },
      subject: `${what === 'recovery' ? 'Recovered' : what}: ${trigger.host}: ${trigger.name}`,
      message: `${text}\nZabbix event: ${eventid}`,
    });
  }

  private async update(problem: Problem, action: number, message: string, severity = problem.severity) {
    const { eventid } = problem;
    const acknowledgeid = this.rows.nextId('acknowledges');
    const change = action & BITS.severity ? { old_severity: problem.severity, new_severity: severity } : {};
    const clock = Math.floor(Date.now() / 1000);
    await insertRows(this.sql, 'acknowledges', [
      { acknowledgeid, userid: ADMIN, eventid, clock, action, message, ...change },
    ]);
    for (const table of severity === problem.severity ? [] : ['events', 'problem'])
      await this.sql.run(`UPDATE ${table} SET severity = ? WHERE eventid = ?`, [severity, eventid]);
    problem.severity = severity;
    return acknowledgeid;
  }

  private async insertTriggers(triggers: Trigger[]) {
    for (const trigger of triggers) trigger.triggerid = this.rows.nextId('triggers');
    const rows = triggers.map(({ triggerid, name, severity }) => ({
      ...{ triggerid, description: name, priority: severity },
      ...{ expression: `{${triggerid}}<>"OK"`, comments: '', manual_close: 1 },
    }));
    await insertRows(this.sql, 'triggers', rows);
    const functions = triggers.map(({ triggerid, host }) => {
      return { functionid: triggerid, triggerid, itemid: this.configuration.itemids[host], name: 'last' };
    });
    await insertRows(this.sql, 'functions', functions);
    for (const down of this.triggers) {
      const up = this.triggers[down.dependsOn ?? -1];
      if (!up || !(triggers.includes(up) || triggers.includes(down))) continue;
      const row = { triggerid_down: down.triggerid, triggerid_up: up.triggerid };
      await insertRows(this.sql, 'trigger_depends', [{ triggerdepid: this.rows.nextId('trigger_depends'), ...row }]);
    }
    await this.escalate();
  }
}

/** Begins or ends the last of these periods. */
export function keepTrack(periods: Period[], holds: boolean) {
  const last = periods.at(-1);
  if (holds && last?.to !== Infinity) periods.push({ from: Date.now(), to: Infinity });
  if (!holds && last?.to === Infinity) last.to = Date.now();
}

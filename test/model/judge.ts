// Checks the three promises. It goes by what really happened in Zabbix and Remedy, and shares no code with the bridge.
import { tableWrittenBy } from './connection.js';
import { entriesOf, History, isActive, type Entry } from './history.js';
import type { Deed } from './remedy.js';
import { FLOOD, HOLD_MS, HOSTS, MINUTE, type RuleChoice } from './scenario.js';
import { isDuring, type Period, type Problem } from './zabbix.js';

export interface Breach {
  /** Which check has failed. A failure shrinks only to scenarios that fail the same one. */
  readonly check: string;
  readonly detail: string;
}

export interface Evidence {
  readonly rules: RuleChoice;
  readonly problems: readonly Problem[];
  readonly deeds: readonly Deed[];
  /** In a Remedy that is not ours. */
  readonly deedsElsewhere: readonly Deed[];
  readonly createCalls: readonly number[];
  readonly trouble: readonly Period[];
  readonly firewall: readonly Period[];
  /** The two things that the bridge shows to operators. */
  tickets(): Promise<{ eventid: string; externalid: string }[]>;
  unattended(): Promise<{ eventid: string }[]>;
}

/** A healthy bridge has a problem in Remedy by then. */
const PROMPT_MS = 30_000;
/** How long trouble can still be felt after its end: a settling time, and the model's leaps. */
const AFTERMATH_MS = 15 * MINUTE;
/** How old the facts of a delivery can be when it writes to a slow Remedy. */
const STALE_MS = 20_000;

const endOf = ({ endedAt, unmonitored }: Problem) =>
  endedAt ?? (isDuring(unmonitored, Infinity) ? unmonitored.at(-1)!.from : Infinity);
const nameOf = ({ eventid }: Problem) => `event ${eventid}`;

export class Judge {
  readonly breaches: Breach[] = [];
  private readonly history = new History();
  /** The problems that have overturned an ending. */
  private readonly insistent = new Set<Problem>();
  private readonly seen = { markers: new Set<string>(), closed: new Set<Problem>(), prompt: new Set<Problem>() };

  /** Only the `checks` whose names match count. That shows a rare fault behind a common one. */
  constructor(
    private readonly evidence: Evidence,
    private readonly checks = /./,
  ) {}

  /** The bridge may write to its own tables alone. */
  beforeWrite(statement: string) {
    const table = tableWrittenBy(statement) ?? statement;
    this.require(/^(remedy_\w+|ticket)$/.test(table), 'harms Zabbix', `It wrote to ${table}`);
  }

  /** No fault of the model's makes a loop of the bridge fail, or a delivery meet a mistake in the code. */
  hear(line: string) {
    const isMistake = /The database failed|Cannot read properties|is not (a function|iterable|defined)/.test(line);
    this.require(!isMistake, 'breaks down', line);
  }

  async afterStep() {
    const { deeds, problems } = this.evidence;
    for (const deed of deeds.slice(this.history.deeds.length)) {
      await this.judgeClosings(deed.at);
      const entries = entriesOf(deed, problems);
      if (deed.by === 'bridge') this.judgeWrite(deed, entries);
      this.history.add(deed, entries);
    }
    await this.judgeClosings(Infinity);
    for (const { number } of this.evidence.deedsElsewhere) this.fail('wrote to another Remedy', number);
    for (const problem of problems) await this.requirePrompt(problem);
  }

  async onceQuiet() {
    await this.afterStep();
    const unattended = new Set((await this.evidence.unattended()).map(({ eventid }) => eventid));
    for (const problem of this.evidence.problems.filter((each) => this.dueSince(each) !== undefined)) {
      this.requireDelivered(problem);
      if (endOf(problem) === Infinity) this.requireAttended(problem, unattended.has(problem.eventid));
      else this.requireRecoveryNote(problem);
    }
    for (const number of new Set(this.history.deeds.map((deed) => deed.number))) {
      this.requireResolved(number);
      this.requireTrueLastWord(number);
    }
  }

  // No incident is created twice, and no decision undone.

  private judgeWrite(deed: Deed, entries: readonly Entry[]) {
    for (const [marker] of deed.withoutNote ? [] : deed.text.matchAll(/ZR-\w{20}/g)) {
      this.require(!this.seen.markers.has(marker), 'written twice', `${marker} on ${deed.number}`);
      this.seen.markers.add(marker);
    }
    const [first] = entries;
    if (deed.to === 'Resolved' && isActive(deed.from)) return this.judgeResolve(deed);
    if (isActive(deed.from) || !isActive(deed.to)) return;

    if (!first?.announces) return this.fail('opened without a problem', `${deed.number}: ${deed.text}`);
    const { problem, message } = first;
    const wasPaused = problem.paused.some(({ from, to }) => from < (deed.sentAt ?? deed.at) - STALE_MS && to > deed.at);
    const detail = `${deed.number} for ${nameOf(problem)}`;
    this.require(!wasPaused || message?.kind === 'request', 'opened while Zabbix held the problem back', detail);
    if (deed.from === undefined) this.judgeCreate(deed, first);
    else this.judgeOverturn(this.history.lastChangeOf(deed.number), first);
  }

  private judgeCreate(deed: Deed, entry: Entry) {
    const { history } = this;
    const { route, flood } = this.evidence.rules;
    const { problem, message } = entry;
    const linked = history.incidentOf(problem);
    const own = linked && history.isStorm(linked) && message?.kind === 'request' ? undefined : linked;
    const ofTrigger = history.lastOwnIncident(({ trigger }) => trigger === problem.trigger);
    const ofHost = route && history.lastOwnIncident(({ trigger }) => trigger.host === problem.trigger.host);
    for (const number of [own, ofHost, route === 'perHostOwn' ? undefined : ofTrigger]) {
      const detail = `${deed.number} for ${nameOf(problem)}, beside ${number}`;
      // An agent may reopen an incident at any time, and a slow Remedy shows that late.
      const isOld = (history.lastChangeOf(number)?.at ?? 0) < deed.at - STALE_MS;
      this.require(!(isActive(history.statusOf(number)) && isOld), 'created twice', detail);
    }
    const replaced = own ?? (route === 'perHostOwn' ? undefined : ofTrigger);
    if (!isActive(history.statusOf(replaced))) this.judgeOverturn(history.lastChangeOf(replaced), entry);
    if (flood && message?.kind !== 'request') this.judgeFlood(deed);
  }

  /** The bridge has reopened an incident that had ended, or made another in its place. */
  private judgeOverturn(ending: Deed | undefined, { deed, problem, message, stillOpen }: Entry) {
    if (ending?.by !== 'agent' || ending.at > deed.at - (deed.from ? 0 : STALE_MS)) return;
    const detail = `${ending.number} was ${ending.to}, and ${nameOf(problem)} opened ${deed.number}`;
    if (message?.kind === 'request' && message.at > ending.at) return;
    this.require(endOf(problem) > ending.at, 'ending undone by a problem that was over', detail);
    if (!this.history.wasOn(problem, ending) || (message?.kind === 'request' && this.history.isStorm(ending.number)))
      return;
    this.require(stillOpen || message!.at > ending.at, 'ending undone by an older message', detail);
    // A reopening is sent again where a call was broken off before its note.
    const isResent = this.history.deeds.some((earlier) => earlier.withoutNote && earlier.text === deed.text);
    this.require(!this.insistent.has(problem) || isResent, 'ending undone again', detail);
    const together = deed.from ? this.history.problemsOn(deed.number) : [];
    for (const each of [problem, ...together]) this.insistent.add(each);
  }

  private judgeResolve({ number, at }: Deed) {
    const problems = this.history.problemsOn(number);
    const ends = problems.map((problem) =>
      this.evidence.rules.autoResolve === 'stopped' || this.wasReplaced(problem)
        ? Math.min(
            problem.endedAt ?? Infinity,
            problem.unmonitored.find(({ to }) => to > at - STALE_MS)?.from ?? Infinity,
          )
        : (problem.endedAt ?? Infinity),
    );
    const lastEnd = Math.max(...ends);
    // Zabbix dates an alert in whole seconds.
    this.require(lastEnd + HOLD_MS - 1000 <= at, 'resolved too early', number);
    const reopening = this.history.lastChangeOf(number)!;
    const stands = reopening.by === 'agent' && problems.length > 0 && reopening.at > lastEnd;
    this.require(!stands, 'reopening undone', number);
  }

  private judgeFlood(deed: Deed) {
    const isCounted = ({ deed: other, message }: Entry) =>
      !other.from && !other.text.startsWith('Storm') && message?.kind !== 'request';
    const within = (ms: number) =>
      this.history.entries.filter((each) => isCounted(each) && each.deed.at > deed.at - ms);
    if (!deed.text.startsWith('Storm'))
      return this.require(within(FLOOD.periodMs - MINUTE).length < FLOOD.limit, 'beyond the flood limit', deed.number);
    const underWay = this.evidence.createCalls.filter((at) => Math.abs(at - deed.at) < 3000).length - 1;
    const isReached = within(FLOOD.periodMs + 3 * MINUTE).length + underWay >= FLOOD.limit;
    const inDoubt = isDuring(this.evidence.trouble, deed.at - 3 * MINUTE, deed.at);
    this.require(isReached || inDoubt, 'storm below the limit', deed.number);
  }

  /**
   * A rule closes a problem for the status of its own incident, and of no earlier one. Calls to Zabbix and to Remedy in the
   * same instant can cross, so the closing counts as the first.
   */
  private async judgeClosings(until: number) {
    const status = this.evidence.rules.updateZabbix === 'closeOnClosed' ? 'Closed' : 'Resolved';
    for (const problem of this.evidence.problems) {
      if (!problem.closedByBridge || problem.endedAt! > until || this.seen.closed.has(problem)) continue;
      this.seen.closed.add(problem);
      const number = (await this.evidence.tickets()).findLast(({ eventid }) => eventid === problem.eventid)?.externalid;
      const written = this.history.incidentOf(problem);
      const hadStatus = this.history.deeds.some(
        (deed) => [number, written].includes(deed.number) && deed.to === status,
      );
      const inDoubt = this.isTroubled(problem, problem.endedAt!);
      this.require(hadStatus || inDoubt, 'closed for an earlier incident', nameOf(problem));
      const last = this.history.lastChangeOf(written);
      const wasReopened = last?.by === 'bridge' && last.from === 'Resolved';
      this.require(!wasReopened || inDoubt, 'closed for an ending that was overturned', nameOf(problem));
    }
  }

  // Nothing slow or stuck holds up anything else.

  private async requirePrompt(problem: Problem) {
    const since = this.dueSince(problem);
    if (since === undefined || Date.now() < since + PROMPT_MS || this.seen.prompt.has(problem)) return;
    this.seen.prompt.add(problem);
    if (this.history.incidentOf(problem) || this.isTroubled(problem, since) || this.isExcused(problem, since)) return;
    // A long leap may have put its write off until now, and that write may have been refused.
    if (isDuring(this.evidence.trouble, since, Date.now())) return;
    // A period of `gather` lets a work note wait, and nothing else.
    const hasTicket = (await this.evidence.tickets()).some(({ eventid }) => eventid === problem.eventid);
    this.require(hasTicket && this.evidence.rules.gather !== undefined, 'held up', nameOf(problem));
  }

  /** Whether trouble may have delayed the problem's deliveries. One host's firewall is no trouble of the other's. */
  private isTroubled({ trigger }: Problem, at: number) {
    const { trouble, firewall, rules } = this.evidence;
    const periods = trigger.host === HOSTS[1] || rules.flood ? [...trouble, ...firewall] : trouble;
    return isDuring(periods, at - AFTERMATH_MS, at + PROMPT_MS);
  }

  // No problem is lost.

  /** Since when the problem has called for an incident, if it has. */
  private dueSince({ messages, endedAt }: Problem) {
    // A rise counts only while the problem is open.
    return messages.find(({ kind }) => kind === 'problem' || kind === 'request' || (kind === 'raise' && !endedAt))?.at;
  }

  /** Whether there is a stated reason why it may have reached no incident. */
  private isExcused(problem: Problem, since: number) {
    const { rules } = this.evidence;
    const end = endOf(problem);
    const delayed = this.isTroubled(problem, since);
    if (isDuring(problem.paused, since, delayed || rules.gather ? Infinity : since + 2000)) return true;
    if (end === Infinity) return problem.unmonitored.length > 0 && delayed;
    if (problem.messages.every(({ kind }) => kind !== 'problem' && kind !== 'request')) return true;
    if (rules.route === 'perHostIfOpen' && (delayed || end < since + 2000)) return true;
    const endedByAgent = ({ by, to, at }: Deed) => by === 'agent' && !isActive(to) && at >= problem.beganAt - 1000;
    return (delayed || rules.gather !== undefined) && this.history.deeds.some(endedByAgent);
  }

  private requireDelivered(problem: Problem) {
    const isWritten = this.history.incidentOf(problem) !== undefined;
    this.require(isWritten || this.isExcused(problem, this.dueSince(problem)!), 'lost', nameOf(problem));
  }

  private requireAttended(problem: Problem, isListed: boolean) {
    const { history } = this;
    const number = history.incidentOf(problem);
    if (isActive(history.statusOf(number))) return this.require(!isListed, 'listed though attended', nameOf(problem));
    if (isDuring(problem.paused, Infinity)) return;
    this.require(isListed || (!number && problem.unmonitored.length > 0), 'unattended in silence', nameOf(problem));

    const endings = history.deeds.filter(
      (deed) => isActive(deed.from) && !isActive(deed.to) && history.wasOn(problem, deed),
    );
    // An operator may have taken it out of a storm incident.
    const own = endings.filter((deed) => deed.number === number || !history.isStorm(deed.number));
    // A closing stands against a redelivery that was waiting in the queue.
    const decisions = [own[0], history.lastChangeOf(number)];
    const wasDelayed = decisions.some((deed) => deed && this.isTroubled(problem, deed.at));
    const hasHadItsTurn = own.length !== 1 || this.insistent.has(problem) || wasDelayed;
    const isCalm = problem.paused.length + problem.unmonitored.length === 0 && endings.length === own.length;
    if (this.evidence.rules.stillOpen && isCalm) this.require(hasHadItsTurn, 'left by stillOpen', nameOf(problem));
  }

  private requireRecoveryNote(problem: Problem) {
    const status = this.history.statusOf(this.history.incidentOf(problem));
    if (!problem.endedAt || problem.closedByBridge || !(isActive(status) || status === 'Resolved')) return;
    const subject = problem.closedByRule ? /^Closed by correlation/m : /^Recovered/m;
    const isNoted = this.history.entries.some((entry) => entry.problem === problem && subject.test(entry.text));
    this.require(isNoted, 'no note of the recovery', nameOf(problem));
  }

  private requireResolved(number: string) {
    const { history } = this;
    const problems = history.problemsOn(number);
    if (!this.evidence.rules.autoResolve || !isActive(history.statusOf(number)) || problems.length === 0) return;
    const ofItsTriggers = this.evidence.problems.filter(({ trigger }) =>
      problems.some((own) => own.trigger === trigger),
    );
    const wasReopened = history.deeds.some(
      (deed) => deed.number === number && deed.by === 'agent' && isActive(deed.to),
    );
    // A route can attach a problem by a mere comment.
    const hasOpen = history.entries.some(({ deed, problem }) => deed.number === number && !problem.endedAt);
    const wasRefused = history.deeds.some((deed) => deed.number === number && /could not be resolved/.test(deed.text));
    this.require(
      wasReopened || wasRefused || hasOpen || ofItsTriggers.some(({ endedAt }) => !endedAt),
      'never resolved',
      number,
    );
  }

  /** Whoever reads the last note on a trigger must not take it for over while it has an open problem there. */
  private requireTrueLastWord(number: string) {
    for (const open of this.history.problemsOn(number).filter((problem) => endOf(problem) === Infinity)) {
      const last = this.history.entries.findLast(
        ({ deed, problem }) => deed.number === number && problem.triggerid === open.triggerid,
      )!;
      const readsAsOver = last.message?.kind === 'recovery' && !/still open/i.test(last.text);
      const hasStopped = last.problem === open && last.text.includes('Monitoring has stopped');
      const takesNotes = isActive(this.history.statusOf(number));
      this.require(!(readsAsOver || hasStopped) || !takesNotes, 'reads as over', `${nameOf(open)} on ${number}`);
    }
  }

  /** Its trigger was deleted and made anew. */
  private wasReplaced({ trigger, triggerid }: Problem) {
    return trigger.triggerid !== triggerid;
  }

  private require(holds: boolean, check: string, detail: string) {
    if (!holds) this.fail(check, detail);
  }

  private fail(check: string, detail: string) {
    if (this.checks.test(check)) this.breaches.push({ check, detail });
  }
}

import { composeCreate, composeNote, composeReopen } from '../core/compose.js';
import { ECHO, hasUpdate } from '../core/decision.js';
import { announcesProblem, CREATE_INTENT, laneOf, type Bond, type Outcome } from '../core/delivery.js';
import { NEEDLESS, RENEWAL, type EventKind } from '../core/event.js';
import { stormFields, type Flood } from '../core/flood.js';
import { describeLift } from '../core/level.js';
import { plan, type AttachRoute, type Explorer, type Judge, type Plan } from '../core/plan.js';
import { laneOfQualifier } from '../core/route.js';
import { markerFields } from '../remedy/markerWays.js';
import type { Remedy } from '../remedy/remedy.js';
import { isDenial, isRefusal } from '../remedy/remedyError.js';
import { applyRules } from '../rules/apply.js';
import { deliveriesBefore } from '../store/candidates.js';
import { echoTest } from '../store/changes.js';
import { admitCreate, noteStormCreate } from '../store/creations.js';
import { incidentsToldOf } from '../store/progress.js';
import { unique } from '../util/collections.js';
import { endOfProblem } from '../zabbix/events.js';
import { Appraisal, type PresentEvent } from './appraisal.js';
import { readCandidate } from './candidate.js';
import { keepToPeriod } from './gathering/period.js';
import type { Job } from './job.js';
import { presentEvent, scaleOf, tellable } from './present.js';
import { findIncidents, sourcesNamedBy } from './routeSearch.js';
import { auditOf, hasForgottenNote, lookForForgottenCreate, noteWasFound, type Writer } from './writeInDoubt.js';

interface Visit {
  readonly judge: Judge;
  /** Another delivery has told the incident of the same update in Zabbix. */
  readonly told: boolean;
  readonly lifting: boolean;
}

/** Decides what an event's delivery means for Remedy, and does it. */
export class EventDelivery implements Explorer, Writer {
  private constructor(
    private readonly job: Job,
    private readonly event: PresentEvent,
    private readonly appraisal: Appraisal,
    readonly bond: Bond,
    /** Whole, not cut. */
    private readonly keyText: string,
  ) {}

  static async of(job: Job, kind: EventKind): Promise<EventDelivery> {
    const { links, variables } = job.delivery;
    const event = await presentEvent(job.parts, { kind, links, variables });
    const appraisal = new Appraisal(job.parts.rules, event);
    const [bond, keyText] = await applyRules(() => [appraisal.bond(), appraisal.evaluation.key] as const);
    return new EventDelivery(job, event, appraisal, bond, keyText);
  }

  get belongs(): boolean {
    return this.appraisal.belongs;
  }

  async run(): Promise<Outcome> {
    const { job, bond } = this;
    const { kind, situation } = this.appraisal;
    const needless = await this.whyNeedless();
    if (needless) return { state: 'done', action: 'nothing', reason: needless };
    const forgotten = job.mayRepeat() && announcesProblem(kind) && (await lookForForgottenCreate(job, bond));
    if (forgotten) return forgotten;
    // The rules may have changed since the delivery took its lanes.
    if (this.keyText !== '') await job.hold([laneOf('key', this.keyText)]);
    const decided = await plan(situation, this);
    const number = decided.action === 'create' ? await this.create(decided.flood) : decided.number;
    // A create that was sent before may still turn up.
    return {
      ...this.appraisal.outcomeOf({ ...decided, number }, bond),
      followUp: job.doubted ? auditOf(job) : undefined,
    };
  }

  async *find(route: AttachRoute): AsyncGenerator<string> {
    this.job.incident = undefined;
    const { parts, delivery } = this.job;
    const sources = await sourcesNamedBy(route.qualifier, () => deliveriesBefore(parts.database, delivery.deliveryid));
    const lanes = unique(sources.map(({ triggerid }) => laneOf('trigger', triggerid)));
    await this.job.hold([laneOfQualifier(route.qualifier), ...lanes]);
    yield* findIncidents(parts, route, (work) => this.job.remedy(work), await this.endedAt());
  }

  async visit(number: string, judge: Judge): Promise<Plan | undefined> {
    const { job } = this;
    const { database } = job.parts;
    const told = (await incidentsToldOf(database, tellable(job.parts, [job.delivery]))).get(job.delivery.acknowledgeid);
    await job.hold([laneOf('incident', number)], number);
    await keepToPeriod(job, number);
    job.incident = number;
    if (job.mayRepeat() && (await hasForgottenNote(job, number)))
      return { action: 'note', number, reason: noteWasFound(number) };
    // Where Remedy keeps turning this write down and takes others, the lift may be why.
    const isTurnedDown = job.delivery.uncertain?.refused && job.delivery.trouble?.standing === 'own';
    const visit = { judge, told: told === number, lifting: this.belongs && !isTurnedDown };
    return job.remedy((remedy) => this.readAndWrite(remedy, number, visit));
  }

  admits(flood: Flood): Promise<boolean> {
    return admitCreate(this.job.parts.database, flood, this.job.delivery.deliveryid);
  }

  private async readAndWrite(remedy: Remedy, number: string, visit: Visit): Promise<Plan | undefined> {
    const { job, appraisal } = this;
    const { database } = job.parts;
    const scale = visit.lifting ? await scaleOf(database, remedy, number) : undefined;
    const { incident, candidate } = await readCandidate(database, remedy, number, {
      reopenMs: appraisal.reopenMs,
      attempts: job.delivery.attempts,
      endedAt: () => this.endedAt(),
      observed: job.observed,
    });
    const needless = RENEWAL in this.event.variables && (await applyRules(() => appraisal.whyNotRenew(candidate)));
    if (needless) return { action: 'nothing', reason: needless };
    const decided = visit.judge(candidate);
    if (!incident || !decided || decided.action === 'nothing' || decided.action === 'create') return decided;
    if (visit.told && decided.action === 'note') return { ...decided, reason: hasUpdate(number) };

    const { fields, lifted } = await applyRules(() => appraisal.update(decided.action, { incident, scale }));
    const compose = decided.action === 'reopen' ? composeReopen : composeNote;
    try {
      await job.modify(remedy, incident, compose(fields, job.delivery.marker, database.now()));
    } catch (error) {
      if (!(isRefusal(error) || isDenial(error)) || Object.keys(lifted).length === 0) throw error;
      // A site may keep impact and urgency to its agents.
      const without = await this.readAndWrite(remedy, number, { ...visit, lifting: false });
      return without && { ...without, reason: `${without.reason}; its impact and urgency stay: ${error.message}` };
    }
    return { ...decided, reason: decided.reason + describeLift(lifted) };
  }

  /** An operator's request holds whether or not the problem has ended. */
  private async endedAt(): Promise<number | undefined> {
    const { parts, delivery } = this.job;
    return this.appraisal.kind === 'problem' ? endOfProblem(parts.database, delivery.eventid) : undefined;
  }

  private async whyNeedless(): Promise<string | undefined> {
    const { variables } = this.event;
    if (NEEDLESS in variables) return variables[NEEDLESS];
    if (RENEWAL in variables && variables['problem.open'] === 'false') return 'The problem is no longer open';
    const { parts, delivery } = this.job;
    return (await echoTest(parts.database, [delivery]))(delivery) ? ECHO : undefined;
  }

  private async create(flood: Flood | undefined): Promise<string> {
    const { job } = this;
    const { marker, deliveryid } = job.delivery;
    const { fields: given } = await applyRules(() => this.appraisal.creation());
    const composed = composeCreate(flood ? stormFields(given, flood) : given, marker, job.parts.database.now());
    const fields = { ...composed, ...markerFields(job.parts.config.remedy, marker) };
    job.incident = undefined;
    if (flood) await job.parts.database.exclusive((tx) => noteStormCreate(tx, flood, deliveryid));
    await job.hold([], CREATE_INTENT);
    const number = await job.remedy((remedy) => remedy.create(fields, job.guard));
    const sent = Object.fromEntries(Object.entries(fields).map(([name, { value }]) => [name, value]));
    const { Status: status = '', Assignee: assignee = '', Assigned_Group: group = '' } = sent;
    job.observed.push({ number, status, assignee, group, fields: sent, createdAt: job.sent?.at, at: 0 });
    return number;
  }
}

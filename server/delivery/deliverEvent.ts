import { composeCreate, composeNote, composeReopen } from '../core/compose.js';
import type { Action } from '../core/decision.js';
import { announcesProblem, CREATE_INTENT, laneOf, type DeliveryKind, type Outcome } from '../core/delivery.js';
import type { EventKind, EventVariables } from '../core/event.js';
import type { FieldValues } from '../core/incident.js';
import { storedKey, type StoredKey } from '../core/key.js';
import { plan, type AttachRoute, type Explorer, type Judge, type Plan } from '../core/plan.js';
import { markerFields } from '../remedy/markerWays.js';
import { applyEach, applyRules } from '../rules/apply.js';
import type { Evaluation, Rules } from '../rules/rules.js';
import { deliveriesBefore } from '../store/candidates.js';
import { ownUpdates } from '../store/changes.js';
import { incidentToldOf } from '../store/progress.js';
import { unique } from '../util/collections.js';
import { endOfProblem } from '../zabbix/events.js';
import { readCandidate } from './candidate.js';
import { findIncidents, sourceIds } from './explorer.js';
import type { Job } from './job.js';
import { laneOfQualifier } from './newDelivery.js';
import { auditOf, hasForgottenNote, lookForForgottenCreate, noteWasFound } from './uncertain.js';

/** NEW while an event comes to an incident, MODIFIED for whatever follows. */
export function rlStatus(kind: DeliveryKind, alreadyLinked: boolean): string {
  return !alreadyLinked && announcesProblem(kind) ? 'NEW' : 'MODIFIED';
}

/** Decides what an event's delivery means for Remedy, and does it. */
export class EventDelivery implements Explorer {
  private constructor(
    private readonly job: Job,
    private readonly kind: EventKind,
    private readonly variables: EventVariables,
    private readonly evaluation: Evaluation,
    private readonly rules: Rules,
    /** Whole, not cut. */
    private readonly keyText: string,
  ) {}

  static async of(job: Job, kind: EventKind): Promise<EventDelivery> {
    const { links, variables: stored } = job.delivery;
    const variables = await job.parts.settings.complete(stored);
    const RL_STATUS = rlStatus(kind, links.linked !== undefined);
    const { rules } = job.parts;
    const evaluation = rules.evaluate({ ...variables, RL_STATUS });
    return new EventDelivery(job, kind, variables, evaluation, rules, await applyRules(() => evaluation.key));
  }

  get key(): StoredKey | undefined {
    return storedKey(this.keyText, this.rules.keyLength);
  }

  async run(): Promise<Outcome> {
    const { job, kind, evaluation } = this;
    if (await this.isEcho())
      return { state: 'done', action: 'nothing', reason: 'The bridge itself made this change in Zabbix' };
    const forgotten = job.mayBeRepeat && announcesProblem(kind) && (await lookForForgottenCreate(job, this.key));
    if (forgotten) return forgotten;
    // The rules may have changed since the delivery took its lanes.
    if (this.keyText !== '') await job.hold([laneOf('key', this.keyText)]);
    const { links } = job.delivery;
    const severity = Number(this.variables.nseverity);
    const situation = { kind, severity, links, routes: applyEach(evaluation.routes()), reopenMs: this.rules.reopenMs };
    const { action, reason, number, suppressedBy } = await plan(situation, this);

    // A create that was sent before may still turn up.
    const followUp = job.doubted ? auditOf(job) : undefined;
    const done = { state: 'done', action, reason, followUp } as const;
    if (action === 'suppress') return { ...done, suppressedBy: kind === 'problem' ? suppressedBy : undefined };
    if (action === 'create') return { ...done, number: await this.create(), ticket: { created: true, key: this.key } };
    if (action === 'nothing') return done;
    // A mere comment must not tie a problem to its trigger's last incident: the routes are still to have their say.
    const belongs = action === 'attach' || announcesProblem(kind);
    return { ...done, number, ticket: belongs ? { created: false, key: this.key } : undefined };
  }

  async *find(route: AttachRoute): AsyncGenerator<string> {
    this.job.incident = undefined;
    await this.job.hold([laneOfQualifier(route.qualifier), ...(await this.lanesOfSources(route))]);
    yield* findIncidents(this.job.parts, route, (work) => this.job.remedy(work), await this.endedAt());
  }

  async visit(number: string, judge: Judge): Promise<Plan | undefined> {
    const { job } = this;
    const { database } = job.parts;
    const told = await incidentToldOf(database, job.delivery);
    await job.hold([laneOf('incident', number)], number);
    job.incident = number;
    if (job.mayBeRepeat && (await hasForgottenNote(job, number)))
      return { action: 'note', number, reason: noteWasFound(number) };
    const inquiry = {
      reopenMs: this.rules.reopenMs,
      attempts: job.delivery.attempts,
      endedAt: () => this.endedAt(),
      observed: job.observed,
    };
    return job.remedy(async (remedy) => {
      const { incident, candidate } = await readCandidate(database, remedy, number, inquiry);
      const decided = judge(candidate);
      if (!incident || !decided || decided.action === 'nothing' || decided.action === 'create') return decided;
      if (told === number && decided.action === 'note') {
        return { ...decided, reason: `${number} has this update already` };
      }
      const compose = decided.action === 'reopen' ? composeReopen : composeNote;
      const fields = compose(await this.fields(decided.action, number), job.delivery.marker, database.now());
      await job.modify(remedy, incident, fields);
      return decided;
    });
  }

  /** An operator's request holds whether or not the problem has ended. */
  private async endedAt(): Promise<number | undefined> {
    return this.kind === 'problem' ? endOfProblem(this.job.parts.database, this.job.delivery.eventid) : undefined;
  }

  private async isEcho(): Promise<boolean> {
    if (this.kind !== 'update' && this.kind !== 'recovery') return false;
    const { eventid, acknowledgeid } = this.job.delivery;
    const own = await ownUpdates(this.job.parts.database, eventid);
    return own.some((update) => (this.kind === 'update' ? update.acknowledgeid === acknowledgeid : update.closes));
  }

  private async create(): Promise<string> {
    const { job } = this;
    const { marker } = job.delivery;
    const composed = composeCreate(await this.fields('create'), marker, job.parts.database.now());
    const fields = { ...composed, ...markerFields(job.parts.config.remedy, marker) };
    job.incident = undefined;
    await job.hold([], CREATE_INTENT);
    const number = await job.remedy((remedy) => remedy.create(fields, job.guard));
    const sent = Object.fromEntries(Object.entries(fields).map(([name, { value }]) => [name, value]));
    const { Status: status = '', Assignee: assignee = '', Assigned_Group: group = '' } = sent;
    job.observed.push({ number, status, assignee, group, fields: sent, createdAt: job.sent?.at, at: 0 });
    return number;
  }

  private fields(action: Action, number?: string): Promise<FieldValues> {
    const { kind, links } = this.job.delivery;
    const RL_STATUS = rlStatus(kind, number !== undefined && number === links.linked);
    const evaluation = this.rules.evaluate({ ...this.variables, RL_STATUS, action });
    return applyRules(() => evaluation.fields(action === 'create' ? 'create' : 'update'));
  }

  // An earlier event that the route names may still be on its way to an incident.
  private async lanesOfSources({ qualifier }: AttachRoute): Promise<string[]> {
    if (qualifier.type !== 'toSourceID' && qualifier.type !== 'toSourceKeyPattern') return [];
    const earlier = await deliveriesBefore(this.job.parts.database, this.job.delivery.deliveryid);
    const byPattern = qualifier.type === 'toSourceKeyPattern';
    const keys = unique(earlier.map(({ key }) => key)).filter((key) => key !== '');
    const named = new Set(
      byPattern ? await applyRules(() => qualifier.pattern.filter(keys)) : sourceIds(qualifier.value),
    );
    const sources = earlier.filter(({ eventid, key }) => named.has(byPattern ? key : eventid));
    return unique(sources.map(({ triggerid }) => laneOf('trigger', triggerid)));
  }
}

import { composeCreate, composeNote, composeReopen } from '../core/compose.js';
import { announcesProblem, CREATE_INTENT, laneOf, type DeliveryKind, type Outcome } from '../core/delivery.js';
import type { Action } from '../core/decision.js';
import type { EventKind, EventVariables } from '../core/event.js';
import { withStatus, type FieldValues } from '../core/incident.js';
import { storedKey, type StoredKey } from '../core/key.js';
import { plan, type AttachRoute, type Explorer, type Judge, type Plan } from '../core/plan.js';
import type { Evaluation } from '../rules/rules.js';
import { deliveriesBefore } from '../store/candidates.js';
import { ownUpdates } from '../store/changes.js';
import { incidentToldOf } from '../store/progress.js';
import { unique } from '../util/collections.js';
import { findIncidents, readCandidate, sourceIds } from './explorer.js';
import { observation, type Job } from './job.js';
import { laneOfQualifier } from './newDelivery.js';
import { auditOf } from './uncertain.js';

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
    private readonly rules = job.context.rules,
  ) {}

  static async of(job: Job, kind: EventKind): Promise<EventDelivery> {
    const { links, variables: stored } = job.delivery;
    const variables = await job.context.settings.complete(stored);
    const RL_STATUS = rlStatus(kind, links.linked !== undefined);
    return new EventDelivery(job, kind, variables, job.context.rules.evaluate({ ...variables, RL_STATUS }));
  }

  get key(): StoredKey | undefined {
    return storedKey(this.evaluation.key, this.rules.keyLength);
  }

  async run(): Promise<Outcome> {
    const { job, kind, evaluation } = this;
    if (await this.isEcho())
      return { state: 'done', action: 'nothing', reason: 'The bridge itself made this change in Zabbix' };
    // The rules may have changed since the delivery took its lanes.
    if (evaluation.key !== '') await job.hold([laneOf('key', evaluation.key)]);
    const { links } = job.delivery;
    const severity = Number(this.variables.nseverity);
    const situation = { kind, severity, links, routes: evaluation.routes(), reopenMs: this.rules.reopenMs };
    const { action, reason, number, suppressedBy } = await plan(situation, this);

    // A create that was sent before may still turn up.
    const followUp = job.uncertain?.intent === CREATE_INTENT ? auditOf(job) : undefined;
    const done = { state: 'done', action, reason, followUp } as const;
    if (action === 'suppress') return { ...done, suppressedBy: kind === 'problem' ? suppressedBy : undefined };
    if (action === 'create') return { ...done, number: await this.create(), ticket: { created: true, key: this.key } };
    if (action === 'nothing') return done;
    // A mere comment must not tie a problem to its trigger's last incident: the routes are still to have their say.
    const belongs = action === 'attach' || announcesProblem(kind);
    return { ...done, number, ticket: belongs ? { created: false, key: this.key } : undefined };
  }

  async *find(route: AttachRoute): AsyncGenerator<string> {
    await this.job.hold([laneOfQualifier(route.qualifier), ...(await this.lanesOfSources(route))]);
    yield* findIncidents(this.job.context, route, (work) => this.job.remedy(work));
  }

  async visit(number: string, judge: Judge): Promise<Plan | undefined> {
    const { job } = this;
    const { database } = job.context;
    const told = await incidentToldOf(database, job.delivery);
    await job.hold([laneOf('incident', number)], number);
    return job.remedy(async (remedy) => {
      const at = database.now();
      const { incident, candidate } = await readCandidate(job.context, remedy, number);
      job.observed.push(observation(number, incident, at));
      const decided = judge(candidate);
      if (!incident || !decided || decided.action === 'nothing') return decided;
      if (told === number && decided.action === 'note') {
        return { ...decided, reason: `${number} has this update already` };
      }
      const compose = decided.action === 'reopen' ? composeReopen : composeNote;
      const fields = compose(this.fields(decided.action, number), job.delivery.marker, database.now());
      await remedy.modify(incident, fields, job.guard);
      const { Status } = fields;
      if (Status) job.observed.push(observation(number, withStatus(incident, Status.value), database.now()));
      return decided;
    });
  }

  private async isEcho(): Promise<boolean> {
    if (this.kind !== 'update' && this.kind !== 'recovery') return false;
    const { eventid, acknowledgeid } = this.job.delivery;
    const own = await ownUpdates(this.job.context.database, eventid);
    return own.some((update) => (this.kind === 'update' ? update.acknowledgeid === acknowledgeid : update.closes));
  }

  private async create(): Promise<string> {
    const { job } = this;
    const fields = composeCreate(this.fields('create'), job.delivery.marker, job.context.database.now());
    await job.hold([], CREATE_INTENT);
    const number = await job.remedy((remedy) => remedy.create(fields, job.guard));
    const sent = Object.fromEntries(Object.entries(fields).map(([name, { value }]) => [name, value]));
    const { Status: status = '', Assignee: assignee = '', Assigned_Group: group = '' } = sent;
    job.observed.push({ number, status, assignee, group, fields: sent, at: 0 });
    return number;
  }

  private fields(action: Action, number?: string): FieldValues {
    const { kind, links } = this.job.delivery;
    const RL_STATUS = rlStatus(kind, number !== undefined && number === links.linked);
    return this.rules
      .evaluate({ ...this.variables, RL_STATUS, action })
      .fields(action === 'create' ? 'create' : 'update');
  }

  // An earlier event that the route names may still be on its way to an incident.
  private async lanesOfSources({ qualifier }: AttachRoute): Promise<string[]> {
    if (qualifier.type !== 'toSourceID' && qualifier.type !== 'toSourceKeyPattern') return [];
    const earlier = await deliveriesBefore(this.job.context.database, this.job.delivery.deliveryid);
    const byPattern = qualifier.type === 'toSourceKeyPattern';
    const keys = unique(earlier.map(({ key }) => key)).filter((key) => key !== '');
    const named = new Set(byPattern ? qualifier.pattern.filter(keys) : sourceIds(qualifier.value));
    const sources = earlier.filter(({ eventid, key }) => named.has(byPattern ? key : eventid));
    return unique(sources.map(({ triggerid }) => laneOf('trigger', triggerid)));
  }
}

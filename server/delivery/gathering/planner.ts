// What each delivery of a gathering is to do. It is the plan that it would make by itself, with the reads shared.

import { ECHO, hasUpdate } from '../../core/decision.js';
import { announcesProblem, type Bond, type Delivery, type Outcome } from '../../core/delivery.js';
import { NEEDLESS, RENEWAL, type EventKind } from '../../core/event.js';
import type { Flood } from '../../core/flood.js';
import { DELETED, isActive } from '../../core/incident.js';
import { plan, type AttachRoute, type Judge, type Plan } from '../../core/plan.js';
import { laneOfQualifier } from '../../core/route.js';
import { BATCH, readMany } from '../../remedy/readMany.js';
import { applyRules } from '../../rules/apply.js';
import { deliveriesBefore, type Source } from '../../store/candidates.js';
import { echoTest } from '../../store/changes.js';
import { isFlooded } from '../../store/creations.js';
import { stormsAmong } from '../../store/details.js';
import { knownIncidents } from '../../store/incidents.js';
import { incidentsToldOf } from '../../store/progress.js';
import { unique } from '../../util/collections.js';
import { severitiesOfOpen } from '../../zabbix/monitoring.js';
import { Appraisal } from '../appraisal.js';
import { Job, type Gathering } from '../job.js';
import { needsSeverity, presentEvent, tellable } from '../present.js';
import { findIncidents, sourcesNamedBy } from '../routeSearch.js';
import { lookForForgottenCreate, noteWasFound, settledAt } from '../writeInDoubt.js';

/** This delivery needs more than a note on the gathering's incident, so it and those after it go back to the queue. */
export class Alone extends Error {}

/** A delivery that is to write to the incident. */
export interface Entry {
  readonly delivery: Delivery;
  readonly appraisal: Appraisal;
  readonly bond: Bond;
  readonly plan: Plan;
  /** What gave the plan. It is asked again once the incident has been read. */
  readonly judge: Judge;
}

/** What is known of all the deliveries before the first is planned. */
interface Facts {
  /** The incident's, as it is stored. */
  readonly status: string;
  readonly isEcho: (delivery: Delivery) => boolean;
  readonly told: Map<string | undefined, string>;
  readonly open?: ReadonlyMap<string, number>;
  /** The markers that the incident's notes hold, of the deliveries that may have been written before. */
  readonly written: ReadonlySet<string>;
  readonly lookedAt: number;
  readonly isStorm: boolean;
}

export class Planner {
  /** The best incident for each qualifier that has been asked for, by its lane. */
  private readonly found = new Map<string, Promise<string | undefined>>();
  private readonly statuses = new Map<string, string>();
  private readonly flooded = new Set<string>();
  private strangers?: Promise<Source[]>;
  /** The events and triggers that earlier deliveries of the gathering bring to the incident. */
  private readonly joined = { events: new Set<string>(), triggers: new Set<string>() };
  private readonly suppressed = new Map<string, string>();
  private readonly updates = new Set<string>();

  private constructor(
    private readonly job: Job,
    private readonly gathering: Gathering,
    private readonly facts: Facts,
  ) {}

  static async of(job: Job, gathering: Gathering): Promise<Planner> {
    const { database, rules } = job.parts;
    const { number, deliveries } = gathering;
    const needsOpen = deliveries.some(({ variables }) => needsSeverity(rules, variables));
    const lookedAt = database.now();
    const [known, storms, isEcho, told, open, written] = await Promise.all([
      knownIncidents(database, [number]),
      stormsAmong(database, [number]),
      echoTest(database, deliveries),
      incidentsToldOf(database, tellable(job.parts, deliveries)),
      needsOpen
        ? severitiesOfOpen(
            database,
            deliveries.map(({ eventid }) => eventid),
          )
        : undefined,
      writtenBefore(job, gathering),
    ]);
    const status = known.get(number)?.status ?? '';
    if (status === '' || status === DELETED) throw new Alone();
    return new Planner(job, gathering, { status, isEcho, told, open, written, lookedAt, isStorm: storms.has(number) });
  }

  get status(): string {
    return this.facts.status;
  }

  /** Call it for each delivery in order. One that has nothing to write gets its outcome at once. */
  async next(delivery: Delivery): Promise<Entry | Outcome> {
    const {
      facts,
      gathering: { number },
    } = this;
    const needless = facts.isEcho(delivery) ? ECHO : delivery.variables[NEEDLESS];
    if (needless) return { state: 'done', action: 'nothing', reason: needless };
    const { appraisal, bond } = await this.appraise(delivery);
    const isWritten = facts.written.has(delivery.marker);
    if (!isWritten) await this.requireOrdinary(delivery, appraisal, bond);

    const { plan, judge } = await this.planFor(delivery, appraisal);
    const outcome = appraisal.outcomeOf(plan, bond);
    if (outcome.ticket) this.join(delivery);
    if (outcome.suppressedBy !== undefined) this.suppressed.set(delivery.eventid, outcome.suppressedBy);
    if (isWritten) return { ...outcome, reason: noteWasFound(number) };
    if (plan.number === undefined) return outcome;
    if (
      plan.action === 'note' &&
      tellable(this.job.parts, [delivery]).length > 0 &&
      facts.told.get(delivery.acknowledgeid) === number
    ) {
      return { ...outcome, reason: hasUpdate(number) };
    }
    return { delivery, appraisal, bond, plan, judge };
  }

  private async appraise({
    kind,
    variables,
    eventid,
    triggerid,
    links,
  }: Delivery): Promise<Pick<Entry, 'appraisal' | 'bond'>> {
    const { parts } = this.job;
    const { number } = this.gathering;
    const linked = this.joined.events.has(eventid) ? number : links.linked;
    const last = this.joined.triggers.has(triggerid) ? number : links.last;
    const suppressedBy = this.suppressed.get(eventid) ?? links.suppressedBy;
    const storms = this.facts.isStorm ? [...(links.storms ?? []), number] : links.storms;
    const stored = { kind: kind as EventKind, variables, links: { ...links, linked, last, storms, suppressedBy } };
    const appraisal = new Appraisal(parts.rules, await presentEvent(parts, stored, this.facts.open));
    return { appraisal, bond: await applyRules(() => appraisal.bond()) };
  }

  private async requireOrdinary(delivery: Delivery, appraisal: Appraisal, bond: Bond): Promise<void> {
    const { job, facts } = this;
    const { uncertain, trouble, variables, acknowledgeid } = delivery;
    const announces = announcesProblem(appraisal.kind);
    const mayTurnUp = uncertain !== undefined && facts.lookedAt < settledAt(job.parts, uncertain);
    const repeatsUpdate = acknowledgeid !== undefined && this.updates.has(acknowledgeid);
    // Whether a problem reopens an incident depends on when each of the two ended.
    const mayReopen = announces && !isActive(facts.status);
    if (mayTurnUp || repeatsUpdate || mayReopen || trouble?.doubted || RENEWAL in variables) throw new Alone();
    if (announces && job.mayRepeat(delivery) && (await lookForForgottenCreate(job, bond, delivery))) throw new Alone();
    if (acknowledgeid !== undefined) this.updates.add(acknowledgeid);
  }

  private async planFor(delivery: Delivery, appraisal: Appraisal): Promise<Pick<Entry, 'plan' | 'judge'>> {
    const { number } = this.gathering;
    let judge: Judge = () => undefined;
    let searched = false;
    const decided = await plan(appraisal.situation, {
      find: (route) => ((searched = true), this.find(delivery, route)),
      admits: (flood) => this.admits(flood),
      visit: async (visited, visitor) => {
        judge = visitor;
        const verdict = visitor({ number: visited, status: await this.statusOf(visited, delivery) });
        if (visited !== number && verdict && verdict.action !== 'nothing') throw new Alone();
        return verdict;
      },
    });
    const writesHere = decided.number === number && (decided.action === 'note' || decided.action === 'attach');
    // A search does not show the tickets that this gathering is about to make.
    const isIdle =
      (decided.action === 'nothing' || decided.action === 'suppress') && !(searched && this.joined.events.size > 0);
    if (!writesHere && !isIdle) throw new Alone();
    return { plan: writesHere ? decided : { ...decided, number: undefined }, judge };
  }

  /** One that may have a new incident goes by itself, and is counted then. */
  private async admits(flood: Flood): Promise<boolean> {
    if (!this.flooded.has(flood.by) && !(await isFlooded(this.job.parts.database, flood))) return true;
    this.flooded.add(flood.by);
    return false;
  }

  /** Only the best incident counts: where that will not do, the delivery has to look further by itself. */
  private async *find(delivery: Delivery, route: AttachRoute): AsyncGenerator<string> {
    const lane = laneOfQualifier(route.qualifier);
    const best = this.found.get(lane) ?? this.findBest(route);
    this.found.set(lane, best);
    const number = await best;
    // Without its place in the route's lane, another delivery may be about to make the incident that it looks for.
    if (number === undefined && delivery.lanes.includes(lane)) return;
    if (number !== undefined) yield number;
    throw new Alone();
  }

  private async findBest(route: AttachRoute): Promise<string | undefined> {
    const { job } = this;
    if ((await sourcesNamedBy(route.qualifier, () => this.strangersBefore())).length > 0) throw new Alone();
    for await (const number of findIncidents(job.parts, route, (work) => job.remedy(work))) return number;
    return undefined;
  }

  /** The unfinished deliveries from before the gathering's last that are no part of it. */
  private strangersBefore(): Promise<Source[]> {
    const own = this.gathering.deliveries.map(({ deliveryid }) => deliveryid);
    const members = new Set(own);
    this.strangers ??= deliveriesBefore(this.job.parts.database, own.at(-1) ?? '0').then((earlier) =>
      earlier.filter(({ deliveryid }) => !members.has(deliveryid)),
    );
    return this.strangers;
  }

  /** An event's earlier incident has mostly been closed. One read shows that for the next hundred. */
  private async statusOf(number: string, from: Delivery): Promise<string> {
    const { job, gathering, statuses } = this;
    if (number === gathering.number) return this.facts.status;
    if (!statuses.has(number)) {
      const following = gathering.deliveries.slice(gathering.deliveries.indexOf(from));
      const others = following.flatMap(({ links: { linked, last } }) => [linked ?? [], last ?? []].flat());
      const unread = unique([number, ...others]).filter((each) => !statuses.has(each) && each !== gathering.number);
      const { seen } = await readMany((work) => job.remedy(work), unread.slice(0, BATCH));
      for (const incident of seen) statuses.set(incident.number, incident.status);
    }
    const status = statuses.get(number);
    if (status === undefined) throw new Alone();
    return status;
  }

  private join({ eventid, triggerid }: Delivery): void {
    this.joined.events.add(eventid);
    this.joined.triggers.add(triggerid);
  }
}

async function writtenBefore(job: Job, { number, deliveries }: Gathering): Promise<Set<string>> {
  const doubtful = deliveries.filter((delivery) => delivery.uncertain !== undefined || job.mayRepeat(delivery));
  if (doubtful.length === 0) return new Set();
  const markers = doubtful.map(({ marker }) => marker);
  const found = await job.remedy(async (remedy) => {
    const inNotes = await remedy.markersInNotes(number, markers);
    // An incident that cannot be seen shows no notes either.
    if (!(await job.read(remedy, number))) throw new Alone();
    return inNotes;
  });
  return new Set(found);
}

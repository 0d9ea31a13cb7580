// Finds an event's incident and decides what to do. It is pure: where it has to know more, it returns that need, and is
// called again once that has been looked up.
import { pluck } from '../util/collections.js';
import { datedBy, doubtAbout } from './answers/lastChange.js';
import { whyChangeStands, type Cause } from './answers/overturn.js';
import {
  decide,
  passiveCause,
  suppressed,
  type Action,
  type Candidate,
  type Decision,
  type Occasion,
} from './decision.js';
import type { Place } from './delivery.js';
import type { StatusChange } from './facts.js';
import { stormRoute, type Flood } from './flood.js';
import { DELETED, isActive, RESOLVED } from './incident.js';
import { laneOfQualifier, type AttachRoute, type Route } from './route.js';

export interface Plan {
  /** `hold` waits for Zabbix, and `fail` is kept as a failed delivery. */
  readonly action: Action | 'hold' | 'fail';
  readonly reason: string;
  /** The incident to write to. */
  readonly number?: string;
  readonly suppressedBy?: string;
  /** Present where the incident is a storm incident, because the event is over this limit. */
  readonly flood?: Flood;
  /** For a write that was found by its marker, and for a storm incident that was found so: the hash of its limit. */
  readonly isWritten?: boolean;
  readonly storm?: string;
}

export type Need =
  | { readonly need: 'search'; readonly route: AttachRoute; readonly endedSince: number }
  /** If this incident has ended, `others` are needed too. */
  | { readonly need: 'read'; readonly number: string; readonly others: readonly string[] }
  | { readonly need: 'date'; readonly number: string; readonly time: number }
  | { readonly need: 'admission'; readonly flood: Flood };

/** An incident that a route names. A `foreign` one has no ticket. */
export interface Found {
  readonly number: string;
  readonly foreign?: boolean;
}

export interface IncidentState {
  readonly status: string;
  readonly change?: StatusChange;
}

/** What has been looked up so far. Each method returns `undefined` for what has not. */
export interface Knowledge {
  /** Best first, with the incidents that have ended since that time. */
  found(route: AttachRoute, endedSince: number): readonly Found[] | undefined;
  incident(number: string): IncidentState | undefined;
  /** Whether Remedy dates the incident's ending before that time. */
  date(number: string, time: number): { readonly isBefore?: boolean } | undefined;
  /** Whether the flood rule lets the event have a new incident. */
  admits(flood: Flood): boolean | undefined;
  isStorm(number: string): boolean;
}

export interface Situation extends Occasion {
  readonly now: number;
  /** The problem's own incident, and its trigger's last. */
  readonly linked?: string;
  readonly last?: string;
  readonly suppressedBy?: string;
  readonly heldBack?: string;
  readonly isOver: boolean;
  /** What it acts on: for the problem's own incident, and for one in which nobody has heard of the problem. */
  readonly causes: Readonly<Record<'own' | 'other', Cause>>;
  readonly place?: Place;
  readonly lanes: readonly string[];
  readonly reopenMs: number;
  /** These apply rules, and so are called only as far as needed. */
  routes(): Iterable<Route>;
  flood(): Flood | undefined;
  whyNeedless(own: Candidate): string | undefined;
}

/** Told of each route that is tried, and what came of it. */
export type Tried = (route: Route, result: string) => void;

type Step = Plan | Need;

export function isNeed(step: object): step is Need {
  return 'need' in step;
}

export function plan(situation: Situation, knowledge: Knowledge, tried?: Tried): Step {
  return new Planner(situation, knowledge, tried).plan();
}

class Planner {
  /** What to do if no incident takes the event. */
  private otherwise: Plan;

  constructor(
    private readonly situation: Situation,
    private readonly known: Knowledge,
    private readonly tried?: Tried,
  ) {
    this.otherwise = decide(situation, undefined, situation.reopenMs);
  }

  plan(): Step {
    const { kind, heldBack, isOver } = this.situation;
    const usual = this.keepPlace() ?? this.planWithoutLimits();
    if (isNeed(usual) || kind === 'manual' || (usual.action !== 'create' && usual.action !== 'reopen')) return usual;
    if (heldBack) return { action: isOver ? 'nothing' : 'hold', reason: `Zabbix holds the problem back: ${heldBack}` };
    return (usual.action === 'create' ? this.joinStorm() : undefined) ?? usual;
  }

  /** A delivery that waits keeps the place that it was given, while that incident is active. */
  private keepPlace(): Step | undefined {
    const { place } = this.situation;
    if (!place) return undefined;
    const { number, action } = place;
    const incident = this.read(number);
    if (isNeed(incident)) return incident;
    if (!isActive(incident.status)) return undefined;
    return { action: action === 'attach' ? action : 'note', number, reason: `${number} is ${incident.status}` };
  }

  /** The event's own incident comes first, then a route's, then its trigger's last. */
  private planWithoutLimits(): Step {
    const { linked, last, suppressedBy, kind } = this.situation;
    if (suppressedBy !== undefined && linked === undefined && kind !== 'manual') return suppressed(suppressedBy);
    // A storm incident is no trigger's own, and an operator's request takes a problem out of it.
    const own = linked === undefined || this.isLeaving(linked) ? undefined : linked;
    const ofTrigger = last === undefined || last === linked || this.known.isStorm(last) ? undefined : last;
    return this.goTo(own) ?? this.followRoutes() ?? this.goTo(ofTrigger) ?? this.otherwise;
  }

  private goTo(number: string | undefined): Step | undefined {
    if (number === undefined) return undefined;
    const { situation } = this;
    const incident = this.candidate(number);
    if (isNeed(incident)) return incident;
    const needless = number === situation.linked ? situation.whyNeedless(incident) : undefined;
    if (needless) return { action: 'nothing', reason: needless };
    const decision = decide(situation, incident, situation.reopenMs);
    if (decision.action !== 'create') return withNumber(decision, number);
    // Before creating, look further: another event of a closed incident may have opened the next one already.
    this.otherwise = decision;
    return undefined;
  }

  private followRoutes(): Step | undefined {
    for (const route of this.situation.routes()) {
      if (route.type === 'skipped') this.tried?.(route, 'does not apply');
      else if (route.type === 'attach') {
        const attached = this.attach(route);
        if (attached) return attached;
      } else if (this.situation.kind === 'manual') this.tried?.(route, "does not hold back an operator's request");
      else {
        this.tried?.(route, 'suppresses the event');
        return { ...suppressed(route.name), suppressedBy: route.name };
      }
    }
    return undefined;
  }

  /** The flood rule has the last word on a create. An event that has queued for a storm incident stays with it. */
  private joinStorm(): Step | undefined {
    const flood = this.situation.flood();
    if (!flood) return undefined;
    const route = stormRoute(flood);
    const inStorm = (): Step | undefined => new Planner(this.situation, this.known).attach(route);
    const kept = this.situation.lanes.includes(laneOfQualifier(route.qualifier)) ? inStorm() : undefined;
    if (kept && isNeed(kept)) return kept;
    const isAdmitted = kept?.action === 'attach' ? false : this.known.admits(flood);
    if (isAdmitted === undefined) return { need: 'admission', flood };
    const step = isAdmitted ? undefined : inStorm();
    if (!step || isNeed(step)) return step;
    this.tried?.(route, 'leads to the storm incident');
    return { ...step, flood, reason: `${step.reason}. That is a storm incident: ${route.reason}` };
  }

  private attach(route: AttachRoute): Step | undefined {
    const { situation } = this;
    const { type, value } = route.qualifier;
    const endedSince = situation.causes.other.at;
    const found = value === '' ? [] : this.known.found(route, endedSince);
    if (!found) return { need: 'search', route, endedSince };
    const numbers = pluck(found, 'number').filter((number) => !this.isLeaving(number));
    const search = `${type} ${JSON.stringify(value)}`;
    const where = `Route "${route.name}" (${route.origin})`;
    for (const [at, number] of numbers.entries()) {
      if (!route.importIfNotFound && found.some((each) => each.number === number && each.foreign)) {
        const reason = `${where} finds ${number}, which the bridge did not create, and importIfNotFound is false.`;
        return { action: 'fail', reason };
      }
      const incident = this.read(number, numbers.slice(at + 1));
      if (isNeed(incident)) return incident;
      if (!isActive(incident.status)) continue;
      this.tried?.(route, `${search} finds ${number}`);
      return withNumber(decide(situation, { ...incident, number, route: route.name }, situation.reopenMs), number);
    }
    const result = `${search} finds no active incident`;
    this.tried?.(route, result);

    const standing = this.endingThatStands(route, numbers);
    if (standing) return standing;
    if (route.createIfNotFound) return this.reopenOrCreate(route, numbers);
    if (route.continueIfNotFound) return undefined;
    const reason = `${where}: ${result}, and continueIfNotFound is false`;
    return passiveCause(situation) ? { action: 'nothing', reason } : { action: 'fail', reason: `${reason}.` };
  }

  /** Among a route's ended incidents, only the newest and those that ended lately can stand against the event. */
  private endingThatStands({ name }: AttachRoute, numbers: readonly string[]): Step | undefined {
    for (const [at, number] of numbers.entries()) {
      const { status = '', change } = this.known.incident(number) ?? {};
      if (at > 0 && (change?.before ?? 0) < this.situation.causes.other.at) continue;
      const stands = this.whyStands(number, { status, change });
      if (typeof stands === 'object') return stands;
      if (!stands) continue;
      return {
        action: 'nothing',
        reason: `Route "${name}" applies: ${number} is ${status}, and ${stands} creates no other`,
      };
    }
    return undefined;
  }

  /** For a route that keeps to incidents of its own, and has no active one. */
  private reopenOrCreate({ name }: AttachRoute, numbers: readonly string[]): Step {
    const resolved = numbers.find((number) => this.known.incident(number)?.status === RESOLVED);
    const incident = resolved === undefined ? undefined : this.candidate(resolved);
    if (incident && isNeed(incident)) return incident;
    const { action, reason } = decide(this.situation, incident, this.situation.reopenMs);
    return withNumber({ action, reason: `Route "${name}" applies: ${reason}` }, resolved);
  }

  /** An incident as the decision needs it. */
  private candidate(number: string): Candidate | Need {
    const { reopenMs, now } = this.situation;
    const incident = this.read(number);
    if (isNeed(incident)) return incident;
    const { status, change } = incident;
    const standsAgainst = this.whyStands(number, incident);
    if (typeof standsAgainst === 'object') return standsAgainst;

    const resolvedAgoMs = now - (change?.before || now);
    const hasWindow = status === RESOLVED && reopenMs > 0 && reopenMs < Infinity;
    if (!hasWindow || passiveCause(this.situation) || standsAgainst)
      return { number, status, standsAgainst, resolvedAgoMs };
    // We may have seen the resolution late, or have missed a later one.
    const time = now - reopenMs;
    const date = this.known.date(number, time);
    if (!date) return { need: 'date', number, time };
    if (date.isBefore === undefined) return { number, status, resolvedAgoMs };
    return { number, status, resolvedAgoMs: date.isBefore ? Infinity : 0 };
  }

  private whyStands(number: string, { status, change }: IncidentState): string | Need | undefined {
    const { now, causes, linked } = this.situation;
    const cause = number === linked ? causes.own : causes.other;
    if (!change || isActive(status) || status === DELETED || passiveCause(this.situation)) return undefined;
    const time = cause.isPrompt ? undefined : doubtAbout(status, change, cause.at, now);
    if (time === undefined) return whyChangeStands(cause, change);
    const date = this.known.date(number, time);
    return date ? whyChangeStands(cause, datedBy(change, time, date.isBefore, now)) : { need: 'date', number, time };
  }

  private read(number: string, others: readonly string[] = []): IncidentState | Need {
    return this.known.incident(number) ?? { need: 'read', number, others };
  }

  private isLeaving(number: string): boolean {
    const { kind, linked } = this.situation;
    return kind === 'manual' && number === linked && this.known.isStorm(number);
  }
}

function withNumber(decision: Decision, number: string | undefined): Plan {
  return decision.action === 'create' || decision.action === 'nothing' ? decision : { ...decision, number };
}

import { UserError } from '../util/errors.js';
import { decide, passiveCause, suppressed, type Candidate, type Decision, type Occasion } from './decision.js';
import type { Links } from './delivery.js';
import { stormRoute, type Flood } from './flood.js';
import { isActive, RESOLVED } from './incident.js';
import type { Route } from './route.js';

export type AttachRoute = Extract<Route, { type: 'attach' }>;

export interface Plan extends Decision {
  /** The incident to write to. */
  readonly number?: string;
  readonly suppressedBy?: string;
  /** Present where the incident is a storm incident, because the event is over this limit. */
  readonly flood?: Flood;
}

export type Judge = (incident: Candidate) => Plan | undefined;

/** How the plan learns about incidents. */
export interface Explorer {
  /** The incidents that a route names, best first. */
  find(route: AttachRoute): AsyncIterable<string> | Iterable<string>;
  /**
   * Reads an incident and returns what `judge` makes of it. A delivery carries the plan out in here, so that nothing
   * comes between its read and its write.
   */
  visit(number: string, judge: Judge): Promise<Plan | undefined>;
  /** Whether the flood rule lets the event have a new incident. Without this method it does. */
  admits?(flood: Flood): Promise<boolean>;
  /** Told of each route that is tried, and what came of it. */
  tried?(route: Route, result: string): void;
}

export interface Situation extends Occasion {
  readonly links: Links;
  readonly routes: Iterable<Route> | AsyncIterable<Route>;
  readonly reopenMs: number;
  flood(): Promise<Flood | undefined>;
}

/** Finds an event's incident and decides what to do. The flood rule has the last word on a create, but for an operator's. */
export async function plan(situation: Situation, explorer: Explorer): Promise<Plan> {
  const usual = await planWithoutLimit(situation, explorer);
  const flood = usual.action === 'create' && situation.kind !== 'manual' ? await situation.flood() : undefined;
  if (!flood || ((await explorer.admits?.(flood)) ?? true)) return usual;

  const route = stormRoute(flood);
  const tried: Explorer['tried'] = (each) => explorer.tried?.(each, 'leads to the storm incident');
  const quiet = { find: explorer.find.bind(explorer), visit: explorer.visit.bind(explorer), tried };
  const inStorm = (await attach(situation, route, quiet)) ?? usual;
  return { ...inStorm, flood, reason: `${inStorm.reason}. That is a storm incident: ${route.reason}` };
}

/** The event's own incident comes first, then a route's, then its trigger's last. */
async function planWithoutLimit(situation: Situation, explorer: Explorer): Promise<Plan> {
  const { links, kind, reopenMs } = situation;
  if (links.suppressedBy !== undefined && !links.linked && kind !== 'manual') return suppressed(links.suppressedBy);

  let withoutIncident = decide(situation, undefined, reopenMs);
  const judge: Judge = (incident) => {
    const decision = decide(situation, incident, reopenMs);
    if (decision.action !== 'create') return { ...decision, number: incident.number };
    // Before creating, look further: another event of a closed incident may have opened the next one already.
    withoutIncident = decision;
    return undefined;
  };
  // A storm incident is no trigger's own, and an operator's request takes a problem out of it.
  const linked = kind === 'manual' && isStorm(links, links.linked) ? undefined : links.linked;
  const last = links.last === links.linked || isStorm(links, links.last) ? undefined : links.last;
  return (
    (linked === undefined ? undefined : await explorer.visit(linked, judge)) ??
    (await followRoutes(situation, explorer)) ??
    (last === undefined ? undefined : await explorer.visit(last, judge)) ??
    withoutIncident
  );
}

export function isStorm({ storms = [] }: Links, number: string | undefined): boolean {
  return number !== undefined && storms.includes(number);
}

async function followRoutes(situation: Situation, explorer: Explorer): Promise<Plan | undefined> {
  for await (const route of situation.routes) {
    if (route.type === 'skipped') explorer.tried?.(route, 'does not apply');
    else if (route.type === 'attach') {
      const attached = await attach(situation, route, explorer);
      if (attached) return attached;
    } else if (situation.kind === 'manual') explorer.tried?.(route, "does not hold back an operator's request");
    else {
      explorer.tried?.(route, 'suppresses the event');
      return { ...suppressed(route.name), suppressedBy: route.name };
    }
  }
  return undefined;
}

async function attach(situation: Situation, route: AttachRoute, explorer: Explorer): Promise<Plan | undefined> {
  let standing: Plan | undefined;
  let resolved: string | undefined;
  const judge: Judge = (incident) => {
    if (incident.outlivedProblem) standing ??= { action: 'nothing', reason: outlived(route, incident) };
    if (incident.status === RESOLVED) resolved ??= incident.number;
    if (!isActive(incident.status)) return undefined;
    return { ...decide(situation, { ...incident, route: route.name }, situation.reopenMs), number: incident.number };
  };
  const { type, value } = route.qualifier;
  for await (const number of value === '' ? [] : explorer.find(route)) {
    if (situation.kind === 'manual' && isStorm(situation.links, number)) continue;
    const attached = await explorer.visit(number, judge);
    if (!attached) continue;
    explorer.tried?.(route, `${type} ${JSON.stringify(value)} finds ${number}`);
    return attached;
  }
  const result = `${type} ${JSON.stringify(value)} finds no active incident`;
  explorer.tried?.(route, result);
  if (standing) return standing;
  if (route.createIfNotFound) return reopenOrCreate(situation, route, resolved, explorer);
  if (route.continueIfNotFound) return undefined;
  const reason = `Route "${route.name}" (${route.origin}): ${result}, and continueIfNotFound is false`;
  if (passiveCause(situation)) return { action: 'nothing', reason };
  throw new UserError(`${reason}.`);
}

/** For a route that keeps to incidents of its own, and has no active one. */
async function reopenOrCreate(
  situation: Situation,
  route: AttachRoute,
  resolved: string | undefined,
  explorer: Explorer,
): Promise<Plan> {
  const decideOn = (incident?: Candidate): Plan => {
    const { action, reason } = decide(situation, incident, situation.reopenMs);
    const number = action === 'create' ? undefined : incident?.number;
    return { action, reason: `Route "${route.name}" applies: ${reason}`, number };
  };
  const decided = resolved === undefined ? undefined : await explorer.visit(resolved, decideOn);
  return decided ?? decideOn();
}

function outlived({ name }: AttachRoute, { number, status }: Candidate): string {
  return `Route "${name}" applies: ${number} is ${status}, and a problem that had ended before creates no other`;
}

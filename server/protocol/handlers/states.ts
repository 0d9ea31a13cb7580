import { incidentOf, lastIncidentOfTrigger } from '../../core/answers/incidentOf.js';
import type { EventRef, Facts, KnownIncident, ProblemFacts } from '../../core/facts.js';
import { isActive, type Incident } from '../../core/incident.js';
import { standingOf } from '../../core/standing.js';
import type { Sql } from '../../database/database.js';
import { loadFacts } from '../../delivery/facts.js';
import type { Uses } from '../../delivery/parts.js';
import { knownIncidents } from '../../store/incidents.js';
import { ticketsOf } from '../../store/tickets.js';
import { unique } from '../../util/collections.js';
import { problemsFor } from '../../zabbix/access.js';
import { withUpdateAlerts } from '../../zabbix/updateAlerts.js';
import type { Call } from '../router.js';
import { checkedId } from '../schemas.js';

/** How a problem stands with Remedy, by what is stored. */
export interface StateEntry {
  readonly eventid: string;
  /** Its own incident, if it has one. */
  readonly ticket?: Pick<KnownIncident, 'status' | 'assignee' | 'group'> & { externalid: string; url: string };
  /** It is open, and that incident has ended. */
  readonly unattended?: boolean;
  /** These are absent while it has an active incident. */
  readonly queued?: boolean;
  readonly failed?: string;
  readonly suppressedBy?: string;
  /** With `updates`: an action would send the user's update of it to an incident. */
  readonly forwarded?: boolean;
}

type Parts = Uses<'config' | 'database' | 'remedy' | 'rules' | 'settings'>;

/** For a page of problems. It calls nobody, and leaves out the events that the user may not see. */
export async function states(
  parts: Parts,
  { request, user }: Call<{ eventids: unknown[]; updates?: boolean }>,
): Promise<object> {
  const { database, config, settings } = parts;
  const eventids = unique(request.eventids.map(checkedId));
  const problemOf = await problemsFor(database, user, eventids);
  const problems = eventids.map(problemOf).filter((problem) => typeof problem !== 'string');
  // Most rows of a page have an active incident, and then no other fact matters.
  const activeIncidentOf = await activeIncidents(database, problems);
  const others = problems.filter((problem) => !activeIncidentOf(problem));
  const facts = await loadFacts(parts, others);
  const alerted = request.updates ? await withUpdateAlerts(database, user, problems, settings.mediatypeids) : undefined;

  const data = eventids.flatMap((eventid): StateEntry[] => {
    const problem = problemOf(eventid);
    if (typeof problem === 'string') return [];
    const active = activeIncidentOf(problem);
    if (active) return [{ eventid, ticket: ticketOf(parts, active), forwarded: alerted?.has(problem.eventid) }];
    const state = stateOf(parts, facts.problem(problem), facts.incidents);
    const last = lastIncidentOfTrigger(facts.problem(problem));
    // Whether a route finds an incident would take a call to tell.
    const mayFindOne = state.queued === true || last !== undefined || parts.rules.hasAttachRoutes;
    const hasIncident = state.suppressedBy === undefined && mayFindOne;
    return [{ eventid, ...state, forwarded: alerted && alerted.has(problem.eventid) && hasIncident }];
  });
  return { data, operatorWords: config.delivery.operatorWords };
}

/** Reads the incidents of these problems, and returns a way to look up each one's if it is active. */
async function activeIncidents(
  sql: Sql,
  problems: readonly EventRef[],
): Promise<(problem: EventRef) => KnownIncident | undefined> {
  const tickets = await ticketsOf(sql, problems);
  const numberOf = (problem: EventRef): string => incidentOf({ tickets: tickets(problem) }) ?? '';
  const known = await knownIncidents(sql, problems.map(numberOf).filter(Boolean));
  return (problem) => {
    const incident = known.get(numberOf(problem));
    return incident && isActive(incident.status) ? incident : undefined;
  };
}

function ticketOf(
  { remedy }: Parts,
  { number, status, assignee, group }: Omit<Incident, 'fields'>,
): StateEntry['ticket'] {
  return { externalid: number, url: remedy.urlOf(number), status, assignee, group };
}

function stateOf(parts: Parts, problem: ProblemFacts, incidents: Facts['incidents']): Omit<StateEntry, 'eventid'> {
  const { number, status, queued, failed, suppressedBy, abandonedSince } = standingOf(problem, incidents);
  const state = { queued: queued && true, failed: failed?.reason, suppressedBy };
  if (number === undefined) return state;
  const { assignee = '', group = '' } = incidents.get(number) ?? {};
  const ticket = ticketOf(parts, { number, status, assignee, group });
  return isActive(status) ? { ticket } : { ticket, unattended: abandonedSince !== undefined, ...state };
}

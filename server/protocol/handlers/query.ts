import { incidentOf } from '../../core/answers/incidentOf.js';
import type { EventRef, ProblemFacts } from '../../core/facts.js';
import type { Uses } from '../../delivery/parts.js';
import { ticketPermission } from '../../intake/permission.js';
import { lastOfTriggers, ticketsOf } from '../../store/tickets.js';
import { problemsFor } from '../../zabbix/access.js';
import type { Call } from '../router.js';
import { checkedId } from '../schemas.js';
import { echoId, NO_INCIDENT, orRefusal, readIncidents, type IncidentEntry } from './entries.js';

export interface QueryEntry extends IncidentEntry {
  readonly eventid: string;
  /** Whether the incident is this event's own, rather than just its trigger's last. */
  readonly linked?: boolean;
  readonly canAcknowledge?: boolean;
}

export async function query(
  parts: Uses<'database' | 'log' | 'remedy' | 'settings'>,
  call: Call<{ eventids: unknown[] }>,
): Promise<{ data: QueryEntry[] }> {
  const { database } = parts;
  const { eventids } = call.request;
  const asked = eventids.map((value) => orRefusal(() => ({ eventid: checkedId(value) })));
  const valid = asked.filter((entry) => typeof entry !== 'string').map(({ eventid }) => eventid);
  const problemOf = await problemsFor(database, call.user, valid);
  const problems = valid.map(problemOf).filter((problem) => typeof problem !== 'string');
  const [tickets, lastOf] = await Promise.all([ticketsOf(database, problems), lastOfTriggers(database, problems)]);
  const linksOf = (problem: EventRef): Links => ({
    tickets: tickets(problem),
    lastOfTrigger: lastOf.get(problem.triggerid),
  });
  const permission = await ticketPermission(parts, call.user, problems);
  const numbers = problems.flatMap((problem) => shownIncident(linksOf(problem)) ?? []);
  const incident = await readIncidents(parts, numbers, call.deadline);

  const data = asked.map((entry, at): QueryEntry => {
    if (typeof entry === 'string') return { eventid: echoId(eventids[at]), ...NO_INCIDENT, error: entry };
    const problem = problemOf(entry.eventid);
    if (typeof problem === 'string') return { ...entry, ...NO_INCIDENT, error: problem };
    const number = shownIncident(linksOf(problem));
    return {
      ...entry,
      ...(number === undefined ? NO_INCIDENT : incident(number)),
      linked: incidentOf(linksOf(problem)) !== undefined,
      canAcknowledge: typeof permission(problem) !== 'string',
    };
  });
  return { data };
}

type Links = Pick<ProblemFacts, 'tickets' | 'lastOfTrigger'>;

/** The problem's own incident, or else its trigger's last. */
export function shownIncident(problem: Links): string | undefined {
  return incidentOf(problem) ?? problem.lastOfTrigger;
}

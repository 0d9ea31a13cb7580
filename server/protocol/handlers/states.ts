import type { Links } from '../../core/delivery.js';
import { isActive } from '../../core/incident.js';
import type { Uses } from '../../delivery/parts.js';
import { knownIncidents, type KnownIncident } from '../../store/incidents.js';
import { unfinishedFor } from '../../store/progress.js';
import { linksOf } from '../../store/tickets.js';
import { unique } from '../../util/collections.js';
import { problemsFor } from '../../zabbix/access.js';
import { openProblems, type ZabbixEvent } from '../../zabbix/events.js';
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
  const links = await linksOf(database, problems);
  const stateOf = await readStates(parts, problems, links);
  const alerted = request.updates ? await withUpdateAlerts(database, user, problems, settings.mediatypeids) : undefined;

  const data = eventids.flatMap((eventid): StateEntry[] => {
    const problem = problemOf(eventid);
    if (typeof problem === 'string') return [];
    const state = stateOf(problem);
    const { linked, last } = links(problem);
    // Whether a route finds an incident would take a call to tell.
    const mayFindOne = state.queued === true || (linked ?? last) !== undefined || parts.rules.hasAttachRoutes;
    const hasIncident = state.suppressedBy === undefined && mayFindOne;
    return [{ eventid, ...state, forwarded: alerted && alerted.has(problem.eventid) && hasIncident }];
  });
  return { data, operatorWords: config.delivery.operatorWords };
}

/** Reads how these problems stand, and returns a way to look each up. */
export async function readStates(
  { database, remedy }: Uses<'database' | 'remedy'>,
  problems: readonly ZabbixEvent[],
  links: (problem: ZabbixEvent) => Links,
): Promise<(problem: ZabbixEvent) => Omit<StateEntry, 'eventid'>> {
  const [known, unfinished, open] = await Promise.all([
    knownIncidents(
      database,
      problems.flatMap((problem) => links(problem).linked ?? []),
    ),
    unfinishedFor(database, problems),
    openProblems(
      database,
      problems.map(({ eventid }) => eventid),
    ),
  ]);
  return (problem) => {
    const { linked, suppressedBy } = links(problem);
    const { status = '', assignee = '', group = '' } = known.get(linked ?? '') ?? {};
    const ticket =
      linked === undefined ? undefined : { externalid: linked, url: remedy.urlOf(linked), status, assignee, group };
    if (ticket && isActive(status)) return { ticket };

    const delivery = unfinished(problem);
    const ended = ticket && { ticket, unattended: open.has(problem.eventid) };
    if (delivery)
      return { ...ended, ...(delivery.state === 'failed' ? { failed: delivery.reason } : { queued: true }) };
    return ended ?? { suppressedBy };
  };
}

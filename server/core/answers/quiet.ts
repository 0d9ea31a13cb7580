// Has this incident gone quiet?
import { pluck } from '../../util/collections.js';
import type { EventRef, KnownIncident, ProblemFacts } from '../facts.js';
import { incidentOf } from './incidentOf.js';
import { endOf, type End } from './when.js';

/** All that is going on around an incident. */
export interface Activity {
  readonly incident: KnownIncident;
  /** Those that were ever linked to it. */
  readonly problems: readonly ProblemFacts[];
  /** The open problems of their triggers that have no ticket and are not suppressed by a route. */
  readonly unlinked: readonly EventRef[];
  /** Whether a delivery waits in the lane of the incident, or of one of its keys or triggers. */
  readonly hasWaiting: boolean;
}

export interface Quiet {
  readonly number: string;
  /** Its newest problem. */
  readonly eventid: string;
  /** Its last recovery, or a later problem whose monitoring has stopped. It tells this calm from the next. */
  readonly lastEvent: string;
  /** When its last problem ended, and how early that may have been. */
  readonly endedAt: number;
  readonly earliestEnd: number;
  /** When its problems were linked to it. */
  readonly linkTimes: readonly number[];
  /** The ways in which they ended. */
  readonly endings: ReadonlySet<End['how']>;
}

/** Only when all its problems have ended and no delivery waits for it. `countsStopped` is `autoResolve.stopped`. */
export function quietOf(
  { incident, problems, unlinked, hasWaiting }: Activity,
  countsStopped: boolean,
): Quiet | undefined {
  if (hasWaiting) return undefined;
  const { number, isTakenOver } = incident;
  const current = problems.filter((problem) => incidentOf(problem) === number);
  // An incident that all its problems have left is over when they are.
  const known = (current.length > 0 ? current : problems).filter((problem) => endOf(problem)?.how !== 'forgotten');

  let [endedAt, earliestEnd] = [0, 0];
  const endings = new Set<End['how']>();
  for (const problem of known) {
    const end = endOf(problem);
    const wasReplaced = isTakenOver && problem.zabbix?.triggerKey === undefined;
    if (end?.at === undefined || (end.how === 'stopped' && !countsStopped && !wasReplaced)) return undefined;
    endedAt = Math.max(endedAt, end.at);
    earliestEnd = Math.max(earliestEnd, end.earliest ?? end.at);
    endings.add(end.how);
  }
  if (known.length === 0) return undefined;

  const lastEvent = highest(known.map(({ eventid, zabbix }) => zabbix?.recoveryid ?? eventid));
  // A trigger's next problem counts before it has a ticket: its alert may still be on its way.
  const hasReturned = ({ eventid, triggerid }: EventRef): boolean =>
    BigInt(eventid) > BigInt(lastEvent) && known.some((problem) => problem.triggerid === triggerid);
  if (unlinked.some(hasReturned)) return undefined;
  const linkTimes = known.flatMap(({ tickets }) => tickets.findLast((each) => each.number === number)?.linkedAt ?? []);
  return {
    number,
    eventid: highest(pluck(known, 'eventid')),
    lastEvent,
    endedAt,
    earliestEnd,
    linkTimes,
    endings,
  };
}

function highest(ids: readonly string[]): string {
  return ids.reduce((a, b) => (BigInt(a) > BigInt(b) ? a : b));
}

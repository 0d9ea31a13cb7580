// How a problem stands with Remedy. The problem list, `unattended`, `stillOpen` and `why` all go by this.
import { whyHeldBack } from './answers/heldBack.js';
import { incidentOf } from './answers/incidentOf.js';
import { announcesProblem, isFinished } from './delivery.js';
import { WARNING } from './event.js';
import type { DeliveryFacts, Facts, ProblemFacts } from './facts.js';
import { isActive } from './incident.js';

export interface Standing {
  /** Its incident. One that we do not track yet is about to be adopted, and counts as active. */
  readonly number?: string;
  readonly status: string;
  /** The rest is absent while that incident is active. */
  readonly queued?: DeliveryFacts;
  readonly failed?: DeliveryFacts;
  readonly suppressedBy?: string;
  readonly heldBack?: string;
  /** Set where it is open and calls for an incident, and nothing is under way: since when its incident has ended. */
  readonly abandonedSince?: number;
}

export function standingOf(problem: ProblemFacts, incidents: Facts['incidents']): Standing {
  const number = incidentOf(problem);
  const incident = incidents.get(number ?? '');
  const status = incident?.status ?? '';
  if (number !== undefined && isActive(status)) return { number, status };

  const { deliveries, tickets, zabbix } = problem;
  const endedSince = incident && Math.max(incident.change?.before ?? incident.checkedAt, tickets.at(-1)?.linkedAt ?? 0);
  const queued = deliveries.find(({ kind, state }) => announcesProblem(kind) && !isFinished(state));
  // A failure from before the incident ended was that of a work note. Without a ticket, an update may be a rise in severity.
  const wasToOpen = ({ kind, dueAt }: DeliveryFacts): boolean =>
    endedSince === undefined
      ? announcesProblem(kind) || kind === 'update'
      : announcesProblem(kind) && dueAt >= endedSince;
  const failed = queued ? undefined : deliveries.findLast((each) => each.state === 'failed' && wasToOpen(each));
  const heldBack = zabbix?.isOpen ? whyHeldBack(problem) : undefined;
  const wasAskedFor = tickets.some(({ created }) => created) || deliveries.some(({ kind }) => kind === 'manual');
  const callsForIncident = zabbix?.isOpen && (zabbix.severity >= WARNING || wasAskedFor);
  return {
    number,
    status,
    queued,
    failed,
    heldBack,
    suppressedBy: number === undefined && !queued && !failed ? problem.suppressedBy : undefined,
    abandonedSince: callsForIncident && !queued && !heldBack ? endedSince : undefined,
  };
}

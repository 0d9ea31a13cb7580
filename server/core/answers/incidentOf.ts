// Which is this problem's incident?
import { isFinished } from '../delivery.js';
import type { ProblemFacts } from '../facts.js';

/**
 * The one that it was last linked to. Earlier incidents stay in its history, but they cannot close or change the
 * problem, and do not count as covering it.
 */
export function incidentOf({ tickets }: Pick<ProblemFacts, 'tickets'>): string | undefined {
  return tickets.at(-1)?.number;
}

/** Where a problem goes that has no incident of its own and that no route takes. */
export function lastIncidentOfTrigger({ lastOfTrigger, lastOfPredecessor }: ProblemFacts): string | undefined {
  return lastOfTrigger ?? lastOfPredecessor;
}

/** Whether it is linked to its incident, but still waits for the work note that tells of it. */
export function isAwaited(problem: Pick<ProblemFacts, 'tickets' | 'deliveries'>): boolean {
  const waiting = problem.deliveries.filter(
    ({ state, externalid }) => !isFinished(state) && externalid === incidentOf(problem),
  );
  return waiting.some(({ action }) => action !== 'note');
}

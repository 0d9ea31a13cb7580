// `gather.every`: an active incident gets at most one note in a period. A delivery is decided and linked at once, and
// then waits in that incident's lane alone, so that it holds up nothing else.
import { incidentOf } from '../../core/answers/incidentOf.js';
import { laneOf, PRIORITY, type Done, type Outcome } from '../../core/delivery.js';
import type { KnownIncident } from '../../core/facts.js';
import { isActive } from '../../core/incident.js';
import { Claim } from '../claim.js';
import { RuleEvaluation } from './ruleEvaluation.js';

/** An agent may end the incident meanwhile, and then the delivery is not to wait on. */
const LOOK_AGAIN_MS = 5000;

/** When the claim's delivery comes again, unless it is to write to this incident now. At 0 it comes with all that wait. */
export function nextNoteDue(claim: Claim, incident: KnownIncident | undefined): number | undefined {
  const { parts, first, batch, uncertain, lanes } = claim;
  const everyMs = parts.rules.gather?.everyMs;
  if (everyMs === undefined || batch || uncertain || claim.isPreview) return undefined;
  if (!incident?.status || !isActive(incident.status)) return undefined;

  const now = parts.database.now();
  const { began = 0, ended = 0 } = incident.lastNote ?? {};
  // A note in the future was timed by a clock that has been set back.
  const isInPeriod = ended <= now + 1000 && now < ended + everyMs;
  // It has waited for that note already, which could not take it. An alert's time is in whole seconds.
  const isLeftOver = first.createdAt + 1000 <= began;
  if (isInPeriod && !isLeftOver && first.priority !== PRIORITY.operator)
    return Math.min(ended + everyMs, now + LOOK_AGAIN_MS);
  // Until it is first in that lane, another delivery may be writing a note.
  if (!lanes.has(laneOf('incident', incident.number))) return now;
  // After a failure it goes by itself.
  return first.attempts === 0 ? 0 : undefined;
}

/** Gives the delivery its place. `done` is what will come of it once its note is written. */
export function waitForNote({ event }: RuleEvaluation, done: Done, number: string, due: number): Outcome {
  const joins = done.ticket && incidentOf(event.problem) !== number;
  const place = { number, action: done.action === 'attach' ? 'attach' : joins ? 'join' : 'note' } as const;
  const isNew = event.delivery.place?.number !== number;
  // Its level counts only once the note has raised the incident to it.
  return {
    state: 'again',
    due,
    place,
    ticket: isNew && done.ticket ? { ...done.ticket, level: undefined } : undefined,
  };
}

import type { Candidate } from '../../core/decision.js';
import type { Attempt, Delivery, Outcome } from '../../core/delivery.js';
import { isActive, OutOfSight } from '../../core/incident.js';
import type { Scale } from '../../core/level.js';
import { NO_TROUBLE } from '../../core/trouble.js';
import { DatabaseError } from '../../database/database.js';
import { isRefusal, RemedyError } from '../../remedy/remedyError.js';
import { backoff } from '../../util/backoff.js';
import { parseDuration } from '../../util/duration.js';
import { messageOf, UserError } from '../../util/errors.js';
import type { Log } from '../../util/log.js';
import { GiveWay, Job, type Gathering } from '../job.js';
import { scaleOf } from '../present.js';
import { nextNote, withLevel } from './note.js';
import { Alone, Planner, type Entry } from './planner.js';

/** What has been planned by then is written first. Routes that ask Remedy can make each plan take its time. */
const PLANNING_MS = 3000;

type Outcomes = Map<Delivery, Outcome>;

/**
 * Writes the notes for as many of a gathering's deliveries as it can, and gives the others back. It never throws, and
 * judges no failure: the first that it gives back then goes by itself, as any delivery does.
 */
export async function attemptTogether(job: Job, gathering: Gathering): Promise<Attempt[]> {
  const outcomes: Outcomes = new Map();
  const stopped = (error: unknown): undefined => void logStop(job.parts.log, gathering, error);
  try {
    const planner = await Planner.of(job, gathering);
    const entries = await planAll(planner, gathering.deliveries, outcomes, stopped);
    await writeAll(job, { number: gathering.number, status: planner.status }, entries, outcomes);
  } catch (error) {
    stopped(error);
  }
  return gathering.deliveries.map((delivery, at) => {
    const { uncertain, trouble } = delivery;
    const outcome = outcomes.get(delivery) ?? { state: 'again', due: 0, uncertain, trouble, alone: at === 0 };
    return { delivery, outcome: at === 0 ? { ...outcome, observed: job.observed } : outcome };
  });
}

/** The first delivery meets an ordinary failure again, and reports it. One of gathering itself would show only as slowness. */
function logStop(log: Log, { number }: Gathering, error: unknown): void {
  if (error instanceof Alone) return;
  const isOrdinary = [GiveWay, OutOfSight, RemedyError, UserError].some((kind) => error instanceof kind);
  if (isOrdinary && !(error instanceof DatabaseError)) log.debug(`A gathering has stopped: ${messageOf(error)}`);
  else log.warn(`Gathering notes for ${number} has failed, so they may go one by one: ${messageOf(error)}`);
}

async function planAll(
  planner: Planner,
  deliveries: readonly Delivery[],
  outcomes: Outcomes,
  stopped: (error: unknown) => undefined,
): Promise<Entry[]> {
  const until = performance.now() + PLANNING_MS;
  const entries: Entry[] = [];
  for (const delivery of deliveries) {
    // Those before it are written all the same.
    const next = await planner.next(delivery).catch(stopped);
    if (!next) break;
    if ('state' in next) outcomes.set(delivery, next);
    else entries.push(next);
    if (performance.now() > until) break;
  }
  return entries;
}

async function writeAll(job: Job, planned: Candidate, entries: Entry[], outcomes: Outcomes): Promise<void> {
  const { database, rules } = job.parts;
  const { number } = planned;
  let scale: Scale | undefined;
  while (entries.length > 0 && rules.gather) {
    const { bytes } = rules.gather;
    const note = await job.remedy(async (remedy) => {
      scale ??= await scaleOf(database, remedy, number);
      const incident = await job.read(remedy, number);
      if (!incident || isActive(incident.status) !== isActive(planned.status)) throw new Alone();
      const next = await nextNote(entries, { incident, scale }, bytes, database.now());
      job.sent = undefined;
      await job.modify(remedy, incident, next.fields).catch((error: unknown) => {
        for (const [at, { delivery }] of next.attempts.entries()) {
          outcomes.set(delivery, afterFailedWrite(job, delivery, error, at === 0));
        }
        throw error;
      });
      return next;
    });
    for (const { delivery, outcome } of note.attempts) {
      outcomes.set(delivery, outcome);
      if (scale && outcome.state === 'done') scale = withLevel(scale, outcome.ticket?.level);
    }
    entries.splice(0, note.attempts.length);
  }
}

function afterFailedWrite(
  { sent, parts }: Job,
  { trouble, attempts }: Delivery,
  error: unknown,
  isFirst: boolean,
): Outcome {
  const now = parts.database.now();
  const reason = error instanceof GiveWay ? undefined : `Its gathered work note failed: ${messageOf(error)}`;
  if (!sent || isRefusal(error)) return { state: 'again', due: 0, reason, trouble };

  const refused = error instanceof RemedyError && error.failure.kind === 'transient';
  const uncertain = { intent: sent.intent, sentAfter: sent.at, since: now, refused };
  // The others wait behind the first. With pauses of their own, they would not be due together.
  const due = refused && isFirst ? now + backoff(attempts + 1, parseDuration(parts.config.delivery.maxBackoff)) : 0;
  return { state: 'again', due, reason, uncertain, trouble: trouble ?? NO_TROUBLE };
}

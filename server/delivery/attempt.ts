import type { Outcome } from '../core/delivery.js';
import { OutOfSight } from '../core/incident.js';
import { countTime, NO_TROUBLE } from '../core/trouble.js';
import { DatabaseError } from '../database/database.js';
import { HeldBack } from '../remedy/link.js';
import { isRefusal, RemedyError } from '../remedy/remedyError.js';
import { backoff } from '../util/backoff.js';
import { parseDuration } from '../util/duration.js';
import { messageOf, UserError } from '../util/errors.js';
import { EventDelivery } from './deliverEvent.js';
import { Deferred } from './gathering/period.js';
import { GiveWay, type Job } from './job.js';
import { resolve } from './resolve.js';
import { audit, lookForWrite } from './writeInDoubt.js';

/** Makes one attempt at a delivery. It never throws: every failure is an outcome. */
export async function attempt(job: Job): Promise<Outcome> {
  const outcome = await perform(job).catch((error: unknown) => afterFailure(job, error));
  return { ...outcome, observed: job.observed };
}

async function perform(job: Job): Promise<Outcome> {
  const { kind, attempts, reason, trouble } = job.delivery;
  if (kind === 'audit') return audit(job);
  const work =
    kind === 'resolve' ? { bond: {}, belongs: false, run: () => resolve(job) } : await EventDelivery.of(job, kind);

  if (job.uncertain) {
    const earlier = await lookForWrite(job, job.uncertain, work);
    if (earlier) return earlier.state === 'again' ? withTime(job, earlier, true) : earlier;
    // A write of unknown outcome is given up only here, when it has had its time to turn up.
    if (!job.uncertain.refused && attempts > 1 && isOver(job, trouble?.spentMs ?? 0)) return giveUp(job, reason);
  }

  try {
    return await work.run();
  } catch (error) {
    if (!job.sent || isRefusal(error)) throw error;
    const refused = error instanceof RemedyError && error.failure.kind === 'transient';
    job.uncertain = { intent: job.sent.intent, sentAfter: job.sent.at, since: job.parts.database.now(), refused };
    if (refused) throw error;
    const looked = await lookForWrite(job, job.uncertain, work).catch((cause: unknown) => {
      if (isFinal(cause)) throw cause;
    });
    if (looked?.state === 'done') return looked;
    const again = retry(job, messageOf(error));
    return withTime(job, { ...again, ...looked, setback: job.setback }, true);
  }
}

function afterFailure(job: Job, error: unknown): Outcome {
  const { uncertain, delivery, parts } = job;
  const reason = messageOf(error);
  if (isFinal(error)) return withTime(job, { state: 'failed', uncertain, reason }, false);
  if (error instanceof GiveWay) return withTime(job, { state: 'again', uncertain, due: 0 }, false);
  if (error instanceof Deferred)
    return withTime(job, { state: 'again', due: error.due, gatherOn: error.gatherOn }, false);
  if (error instanceof HeldBack) {
    const news = delivery.attempts === 0 ? reason : undefined;
    return withTime(job, { state: 'again', uncertain, due: parts.database.now() + 1000, reason: news }, false);
  }
  if (error instanceof OutOfSight) return { trouble: NO_TROUBLE, ...withTime(job, retry(job, reason), false) };
  const failure = error instanceof RemedyError ? error.failure : undefined;
  if (failure?.unsent || failure?.scope === 'credentials') return withTime(job, retry(job, reason), false);

  const outcome = withTime(job, { ...retry(job, reason), setback: failure && job.setback }, true);
  return isOver(job, outcome.trouble?.spentMs ?? 0) ? giveUp(job, reason) : outcome;
}

function isFinal(error: unknown): boolean {
  return isRefusal(error) || (error instanceof UserError && !(error instanceof DatabaseError));
}

function retry({ delivery, parts, uncertain }: Job, reason: string): Outcome {
  const pause = backoff(delivery.attempts + 1, parseDuration(parts.config.delivery.maxBackoff));
  return { state: 'again', uncertain, due: parts.database.now() + pause, reason };
}

/** Adds how much of its time the delivery has used up. It runs only while the delivery is `failing` and the link is not. */
function withTime({ delivery, parts, doubted, uncertain }: Job, outcome: Outcome, failing: boolean): Outcome {
  if (!delivery.trouble && !failing && !doubted && !uncertain) return outcome;
  const { config, database, remedy } = parts;
  const longestGapMs = parseDuration(config.delivery.maxBackoff) + 3 * parseDuration(config.remedy.timeout);
  const before = { ...(delivery.trouble ?? NO_TROUBLE), doubted };
  return { ...outcome, trouble: countTime(before, database.now(), failing && !remedy.linkFault, longestGapMs) };
}

function isOver({ parts }: Job, spentMs: number): boolean {
  return !parts.remedy.linkFault && spentMs > 0 && spentMs >= parseDuration(parts.config.delivery.retryFor);
}

function giveUp(job: Job, cause: string): Outcome {
  const unreadable = job.incident !== undefined && !job.sent && !job.uncertain;
  const advice = unreadable ? ` If it can never be read again: zabbix-remedy incidents forget ${job.incident}` : '';
  const reason = `Given up after ${job.parts.config.delivery.retryFor} (delivery.retryFor). ${cause}${advice}`;
  return withTime(job, { state: 'failed', uncertain: job.uncertain, reason }, false);
}

import type { Outcome } from '../core/delivery.js';
import { LONGEST_RETRY_AFTER_MS } from '../remedy/link.js';
import { RemedyError } from '../remedy/remedyError.js';
import { DatabaseError } from '../store/database.js';
import { backoff } from '../util/backoff.js';
import { parseDuration } from '../util/duration.js';
import { messageOf, UserError } from '../util/errors.js';
import { EventDelivery } from './deliverEvent.js';
import { GiveWay, type Job } from './job.js';
import { audit, lookForWrite } from './uncertain.js';

/** Makes one attempt at a delivery. It never throws: every failure is an outcome. */
export async function attempt(job: Job): Promise<Outcome> {
  const outcome = await perform(job).catch((error: unknown) => afterFailure(job, error));
  return { ...outcome, observed: job.observed };
}

async function perform(job: Job): Promise<Outcome> {
  const { kind } = job.delivery;
  if (kind === 'audit') return audit(job);
  const event = await EventDelivery.of(job);
  const earlier = job.uncertain && (await lookForWrite(job, job.uncertain, event.key));
  if (earlier) return earlier;
  try {
    return await event.run(kind);
  } catch (error) {
    // Once a write is on its way, only Remedy's own word shows that it was not applied.
    const unknown = !(error instanceof RemedyError) || error.failure.kind === 'unknown';
    if (job.sent === undefined || !unknown) throw error;
    job.uncertain = { intent: job.sent, since: job.context.database.now() };
    const looked = await lookForWrite(job, job.uncertain, event.key);
    if (looked?.state === 'done') return looked;
    const due = looked?.state === 'again' ? looked.due : job.context.database.now() + pause(job);
    return { state: 'again', due, uncertain: job.uncertain, reason: messageOf(error) };
  }
}

function afterFailure(job: Job, error: unknown): Outcome {
  const again = { state: 'again', uncertain: job.uncertain } as const;
  if (error instanceof GiveWay) return { ...again, due: 0 };
  const reason = messageOf(error);
  const now = job.context.database.now();
  if (error instanceof RemedyError) {
    const { kind, scope, retryAfterMs = 0 } = error.failure;
    if (kind === 'permanent') return { state: 'failed', reason };
    // Where the link is down, it sets the pace. The short pause is for an operator's delivery, which does not wait for it.
    const own = scope === 'link' || scope === 'credentials' ? Math.min(pause(job), 2000) : pause(job);
    return { ...again, due: now + Math.max(own, Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS)), reason };
  }
  if (error instanceof UserError && !(error instanceof DatabaseError)) return { state: 'failed', reason };
  return { ...again, due: now + pause(job), reason };
}

function pause({ delivery, context }: Job): number {
  return backoff(delivery.attempts + 1, parseDuration(context.config.delivery.maxBackoff));
}

import type { Outcome } from '../core/delivery.js';
import { HeldBack, LONGEST_RETRY_AFTER_MS } from '../remedy/link.js';
import { RemedyError } from '../remedy/remedyError.js';
import { DatabaseError } from '../store/database.js';
import { backoff } from '../util/backoff.js';
import { parseDuration } from '../util/duration.js';
import { messageOf, UserError } from '../util/errors.js';
import { EventDelivery } from './deliverEvent.js';
import { GiveWay, type Job } from './job.js';
import { resolve } from './resolve.js';
import { audit, lookForWrite } from './uncertain.js';

/** Makes one attempt at a delivery. It never throws: every failure is an outcome. */
export async function attempt(job: Job): Promise<Outcome> {
  const outcome = await perform(job).catch((error: unknown) => afterFailure(job, error));
  return { ...outcome, observed: job.observed };
}

async function perform(job: Job): Promise<Outcome> {
  const { kind } = job.delivery;
  if (kind === 'audit') return audit(job);
  const work = kind === 'resolve' ? { key: undefined, run: () => resolve(job) } : await EventDelivery.of(job, kind);
  const earlier = job.uncertain && (await lookForWrite(job, job.uncertain, work.key));
  if (earlier) return earlier;
  try {
    return await work.run();
  } catch (error) {
    // Once a write is on its way, only Remedy's own word shows that it was not applied.
    const unknown = !(error instanceof RemedyError) || error.failure.kind === 'unknown';
    if (job.sent === undefined || !unknown) throw error;
    job.uncertain = { intent: job.sent, since: job.context.database.now() };
    const looked = await lookForWrite(job, job.uncertain, work.key);
    if (looked?.state === 'done') return looked;
    const due = looked?.state === 'again' ? looked.due : job.context.database.now() + pause(job);
    return { state: 'again', due, uncertain: job.uncertain, reason: messageOf(error) };
  }
}

function afterFailure(job: Job, error: unknown): Outcome {
  const { uncertain, delivery, context } = job;
  if (error instanceof GiveWay) return { state: 'again', uncertain, due: 0 };
  const reason = messageOf(error);
  const now = context.database.now();
  if (error instanceof HeldBack) {
    return { state: 'again', uncertain, due: now + 1000, reason: delivery.attempts === 0 ? reason : undefined };
  }
  const failure = error instanceof RemedyError ? error.failure : undefined;
  const refused = failure?.kind === 'permanent' || (error instanceof UserError && !(error instanceof DatabaseError));
  if (refused) return { state: 'failed', uncertain, reason };
  const asked = Math.min(failure?.retryAfterMs ?? 0, LONGEST_RETRY_AFTER_MS);
  return { state: 'again', uncertain, due: now + Math.max(pause(job), asked), reason };
}

function pause({ delivery, context }: Job): number {
  return backoff(delivery.attempts + 1, parseDuration(context.config.delivery.maxBackoff));
}

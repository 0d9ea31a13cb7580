// What a failure means for a delivery: whether it is tried again, when, and for how long.
import type { Attempt, Outcome } from '../../core/delivery.js';
import { OutOfSight } from '../../core/incident.js';
import { countTime, NO_TROUBLE } from '../../core/trouble.js';
import { DatabaseError } from '../../database/database.js';
import { HeldBack } from '../../remedy/link.js';
import { isRefusal, RemedyError } from '../../remedy/remedyError.js';
import { backoff } from '../../util/backoff.js';
import { parseDuration } from '../../util/duration.js';
import { messageOf, UserError } from '../../util/errors.js';
import { Aborted, Claim } from '../claim.js';
import type { Result } from '../deliver.js';
import { duplicateCheckOf } from './duplicateCheck.js';

/** An attempt for each delivery of the claim. Those that the steps have not come to go back to the queue. */
export function attemptsOf(claim: Claim, { attempts, error }: Result): Attempt[] {
  const outcomes = new Map(attempts.map(({ delivery, outcome }) => [delivery.deliveryid, outcome]));
  if (error !== undefined) logStop(claim, error);
  return claim.deliveries.map((delivery) => {
    const outcome = outcomes.get(delivery.deliveryid);
    if (delivery === claim.first) return { delivery, outcome: outcomeOfFirst(claim, outcome, error) };
    const { uncertain, trouble } = delivery;
    return { delivery, outcome: outcome ?? { state: 'again', due: 0, uncertain, trouble } };
  });
}

function outcomeOfFirst(claim: Claim, outcome: Outcome | undefined, error: unknown): Outcome {
  if (outcome?.state === 'done') {
    // A create that was sent before may still turn up.
    return claim.doubted ? { ...outcome, followUp: duplicateCheckOf(claim) } : outcome;
  }
  if (outcome?.trouble) return outcome;
  if (!outcome && error !== undefined && !(error instanceof Aborted)) return afterFailure(claim, error);
  return withTime(claim, { uncertain: claim.uncertain, ...(outcome ?? { state: 'again', due: 0 }) }, false);
}

function afterFailure(claim: Claim, error: unknown): Outcome {
  const { uncertain, first, parts } = claim;
  const reason = messageOf(error);
  if (isFinalFailure(error)) return withTime(claim, { state: 'failed', uncertain, reason }, false);
  if (error instanceof HeldBack) {
    const news = first.attempts === 0 ? reason : undefined;
    return withTime(claim, { state: 'again', uncertain, due: parts.database.now() + 1000, reason: news }, false);
  }
  if (error instanceof OutOfSight) return { trouble: NO_TROUBLE, ...withTime(claim, retry(claim, reason), false) };
  const failure = error instanceof RemedyError ? error.failure : undefined;
  if (failure?.unsent || failure?.scope === 'credentials') return withTime(claim, retry(claim, reason), false);

  const outcome = withTime(claim, { ...retry(claim, reason), setback: failure && claim.setback }, true);
  return isOutOfTime(claim, outcome.trouble?.spentMs ?? 0) ? giveUp(claim, reason) : outcome;
}

/** A failure of batching itself would show only as slowness. An ordinary one is reported by the delivery that meets it. */
export function logStop({ parts: { log }, batch }: Pick<Claim, 'parts' | 'batch'>, error: unknown): void {
  if (!batch) return;
  const isOrdinary = [Aborted, OutOfSight, RemedyError, UserError].some((kind) => error instanceof kind);
  if (isOrdinary && !(error instanceof DatabaseError)) log.debug(`A batch has stopped: ${messageOf(error)}`);
  else log.warn(`Gathering notes for ${batch.number} has failed, so they may go one by one: ${messageOf(error)}`);
}

export function isFinalFailure(error: unknown): boolean {
  return isRefusal(error) || (error instanceof UserError && !(error instanceof DatabaseError));
}

export function retry(claim: Claim, reason: string): Outcome {
  return { state: 'again', uncertain: claim.uncertain, due: retryAt(claim, claim.first.attempts), reason };
}

export function retryAt({ parts }: Claim, attempts: number): number {
  return parts.database.now() + backoff(attempts + 1, parseDuration(parts.config.delivery.maxBackoff));
}

/** Adds how much of its time the delivery has used up. It runs only while the delivery is `failing` and the link is not. */
export function withTime({ first, parts, doubted, uncertain }: Claim, outcome: Outcome, failing: boolean): Outcome {
  if (!first.trouble && !failing && !doubted && !uncertain) return outcome;
  const { config, database, remedy } = parts;
  const longestGapMs = parseDuration(config.delivery.maxBackoff) + 3 * parseDuration(config.remedy.timeout);
  const before = { ...(first.trouble ?? NO_TROUBLE), doubted };
  return { ...outcome, trouble: countTime(before, database.now(), failing && !remedy.linkFault, longestGapMs) };
}

export function isOutOfTime({ parts }: Claim, spentMs: number): boolean {
  return !parts.remedy.linkFault && spentMs > 0 && spentMs >= parseDuration(parts.config.delivery.retryFor);
}

export function giveUp(claim: Claim, cause: string): Outcome {
  const unreadable = claim.incident !== undefined && !claim.sent && !claim.uncertain;
  const advice = unreadable ? ` If it can never be read again: zabbix-remedy incidents forget ${claim.incident}` : '';
  const reason = `Given up after ${claim.parts.config.delivery.retryFor} (delivery.retryFor). ${cause}${advice}`;
  return withTime(claim, { state: 'failed', uncertain: claim.uncertain, reason }, false);
}

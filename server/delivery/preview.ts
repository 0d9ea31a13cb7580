// What a delivery would do now. It takes the same steps, and stops before the write.
import { PRIORITY, type Delivery, type NewDelivery, type Outcome } from '../core/delivery.js';
import { UserError } from '../util/errors.js';
import { Claim, type DeliveryParts } from './claim.js';
import { deliver } from './deliver.js';
import { loadContext, type DeliveryContext } from './facts.js';
import type { Write } from './steps/compose.js';
import type { Trace } from './steps/decide.js';

export interface Preview extends Trace {
  readonly decision: { readonly action: string; readonly reason: string; readonly number?: string };
  readonly write?: Pick<Write, 'fields' | 'drafts'>;
}

/** With `asNew`, as if neither the problem nor its trigger had a ticket yet. What `trace` is given outlasts a failure. */
export async function preview(
  parts: DeliveryParts,
  made: NewDelivery,
  { asNew, trace = {} }: { asNew?: boolean; trace?: Trace } = {},
): Promise<Preview> {
  const delivery = unqueued(made, parts.database.now());
  const facts = loadContext(parts, [delivery]).then((stored) => (asNew ? withoutTickets(stored) : stored));
  const { attempts, error, unsent } = await deliver(new Claim(parts, [delivery]), facts, trace);
  if (error !== undefined) throw error as Error;
  const outcome = unsent?.drafts[0].outcome ?? attempts[0]?.outcome;
  if (!outcome || outcome.state === 'again')
    throw new UserError('It depends on something that is changing just now. Try again.');
  return { ...trace, decision: decisionOf(outcome), write: unsent };
}

/** A delivery as it would be if it were claimed at once. */
export function unqueued<T extends NewDelivery>(made: T, createdAt: number): T & Delivery {
  return { ...made, deliveryid: '0', attempts: 0, reason: '', createdAt, priority: PRIORITY.operator };
}

export function decisionOf(outcome: Outcome): Preview['decision'] {
  if (outcome.state === 'done') return outcome;
  return { action: outcome.state === 'held' ? 'hold' : 'fail', reason: outcome.reason ?? '' };
}

function withoutTickets(facts: DeliveryContext): DeliveryContext {
  const unlinked = { tickets: [], lastOfTrigger: undefined, lastOfPredecessor: undefined, suppressedBy: undefined };
  return { ...facts, problem: (event) => ({ ...facts.problem(event), ...unlinked }) };
}

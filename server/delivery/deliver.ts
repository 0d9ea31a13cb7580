// The one way through a delivery. A single delivery is a batch of one, and a preview stops before the write.
import type { Attempt } from '../core/delivery.js';
import { isSome } from '../util/collections.js';
import { Claim } from './claim.js';
import type { DeliveryContext } from './facts.js';
import { compose, type Write } from './steps/compose.js';
import { decideInOrder, type Trace } from './steps/decide.js';
import { IncidentReader } from './steps/incidentReader.js';
import { write } from './steps/write.js';

/** How far the steps have come. */
export interface Result {
  readonly attempts: readonly Attempt[];
  /** What has stopped them, if anything has. */
  readonly error?: unknown;
  /** For a preview: what would be sent. */
  readonly unsent?: Write;
}

/**
 * Loads the facts, finds each delivery's incident, decides, composes and writes. It never throws. The dispatcher then
 * records the results of many claims in one transaction.
 */
export async function deliver(claim: Claim, loading: Promise<DeliveryContext>, trace?: Trace): Promise<Result> {
  const attempts: Attempt[] = [];
  try {
    const facts = await loading;
    const incidents = new IncidentReader(claim, facts.incidents);
    const decided = await decideInOrder(claim, facts, incidents, trace);
    attempts.push(...decided.attempts);

    for (let { entries } = decided; isSome(entries);) {
      const target = await incidents.targetOf(entries, attempts);
      if (target === 'changed') break;
      const composed = await compose(claim, entries, target);
      if (claim.isPreview) return { attempts, unsent: composed };
      const written = await write(claim, incidents, composed);
      attempts.push(...written.attempts);
      entries = written.remaining;
    }
    return { attempts };
  } catch (error) {
    return { attempts, error };
  } finally {
    claim.releaseSlot();
  }
}

import type { Observation } from '../core/delivery.js';
import type { Context } from '../delivery/context.js';
import { observation } from '../delivery/job.js';
import type { Urgency } from '../remedy/gate.js';
import { RemedyError } from '../remedy/remedyError.js';
import { observeIncidents } from '../store/incidents.js';
import { indexBy } from '../util/collections.js';

/** How many incidents one call reads. */
export const BATCH = 100;

/** Reads a batch of incidents and stores how they stand, which queues any change for Zabbix. */
export async function refresh(
  { database, remedy, log }: Context,
  numbers: readonly string[],
  urgency: Urgency,
): Promise<Observation[]> {
  const observed = await remedy.use(urgency, async (api) => {
    const at = database.now();
    const listed = indexBy(await api.getMany(numbers), ({ number }) => number);
    const all: Observation[] = [];
    // A server can cut a list short without saying so. Only a read of its own shows that an incident is gone.
    for (const number of numbers) {
      try {
        all.push(observation(number, listed.get(number) ?? (await api.get(number)), at));
      } catch (error) {
        if (!(error instanceof RemedyError && error.failure.scope === 'call')) throw error;
        log.warn(`Cannot read ${number}: ${error.message}`);
      }
    }
    return all;
  });
  await database.exclusive((tx) => observeIncidents(tx, observed));
  return observed;
}

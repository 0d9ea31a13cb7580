import type { Attempt, Progress } from '../core/delivery.js';
import type { Sql } from '../database/database.js';
import type { Dispatcher } from '../delivery/dispatcher.js';
import { progressOf } from '../store/progress.js';
import { within } from '../util/wait.js';

/** Another bridge may run the delivery, and only the database shows that. */
const POLL_MS = 150;

/** Waits until `enough` holds for all these deliveries or the time is up, and returns where they stand. */
export async function follow(
  { sql, dispatcher }: { sql: Sql; dispatcher: Dispatcher },
  deliveryids: readonly string[],
  deadline: number,
  enough: (progress: Progress) => boolean,
): Promise<Map<string, Progress>> {
  const wanted = new Set(deliveryids);
  let signal = (): void => undefined;
  const listener = (attempts: readonly Attempt[]): void => {
    if (attempts.some(({ delivery }) => wanted.has(delivery.deliveryid))) signal();
  };
  dispatcher.on('recorded', listener);
  try {
    for (;;) {
      const recorded = new Promise<void>((resolve) => (signal = resolve));
      const progress = await progressOf(sql, deliveryids);
      if ([...progress.values()].every(enough) || performance.now() >= deadline || dispatcher.stopping) return progress;
      await within(Math.min(POLL_MS, deadline - performance.now()), recorded);
    }
  } finally {
    dispatcher.off('recorded', listener);
  }
}

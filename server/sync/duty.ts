import type { Database } from '../database/database.js';
import type { Dispatcher } from '../delivery/dispatcher.js';
import { releaseDuty, takeDuty, type Duty } from '../store/duties.js';

/**
 * Does `work` unless another bridge is at it. The duty is free again afterwards, so that it cannot stay with a bridge
 * that fails at it. `work` gets a check that stays true for as long as this bridge is sure to hold the duty.
 */
export async function whileOnDuty<T>(
  database: Database,
  dispatcher: Dispatcher,
  duty: Duty,
  work: (stillOnDuty: () => boolean) => Promise<T>,
): Promise<T | undefined> {
  const { bridgeid } = dispatcher;
  if (bridgeid === undefined || !(await database.exclusive((tx) => takeDuty(tx, duty, bridgeid)))) return undefined;
  try {
    return await work(() => dispatcher.bridgeid === bridgeid && !dispatcher.stopping);
  } finally {
    await database.exclusive((tx) => releaseDuty(tx, duty, bridgeid));
  }
}

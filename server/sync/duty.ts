import type { Dispatcher } from '../delivery/dispatcher.js';
import type { Database } from '../store/database.js';
import { dutyHolder, takeDuty, type Duty } from '../store/duties.js';

/**
 * Takes a duty if it is free. Returns a check that stays true for as long as this bridge is sure to hold it, or
 * `undefined` if another bridge does.
 */
export async function onDuty(
  database: Database,
  dispatcher: Dispatcher,
  duty: Duty,
): Promise<(() => boolean) | undefined> {
  const { bridgeid } = dispatcher;
  if (bridgeid === undefined) return undefined;
  const holder = await dutyHolder(database, duty);
  const holds =
    holder === undefined ? await database.exclusive((tx) => takeDuty(tx, duty, bridgeid)) : holder === bridgeid;
  return holds ? () => dispatcher.bridgeid === bridgeid && !dispatcher.stopping : undefined;
}

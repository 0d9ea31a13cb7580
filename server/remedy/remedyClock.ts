// What time it is in Remedy. A web service returns no date, but a search says whether an incident has one past a time.

import { byDate, MODIFIED_DATE } from '../core/qualification.js';
import type { UseRemedy } from './client.js';
import { anyNumberOf } from './reading.js';

const PRECISION_MS = 4000;
/** A search that still finds everything, or nothing, this far out does not go by the date. */
const FARTHEST_MS = 10 * 365 * 86_400_000;
/** So many numbers fit into any qualification. */
export const SAMPLE = 50;

/**
 * When the last of these incidents was changed, by Remedy's clock and a few seconds early at most. Remedy's clock is sure
 * to have reached that time. With `onlyLater`, it is `undefined` unless that was after `guess`.
 */
export async function lastChangeAmong(
  use: UseRemedy,
  numbers: readonly string[],
  guess: number,
  onlyLater = false,
): Promise<number | undefined> {
  const among = anyNumberOf(numbers.slice(0, SAMPLE));
  const isReached = async (time: number): Promise<boolean> => {
    const qualification = `(${among}) AND ${byDate(MODIFIED_DATE, '>=', time)}`;
    return (await use((remedy) => remedy.search(qualification, 1, { fields: [] }))).length > 0;
  };
  const isLater = await isReached(guess);
  if (onlyLater && !isLater) return undefined;

  // Away from the guess in growing steps until the answer turns, and then back by halves.
  let [near, far] = [guess, guess];
  for (let step = PRECISION_MS; ; step *= 4) {
    if (step > FARTHEST_MS) return undefined;
    [near, far] = [far, far + (isLater ? step : -step)];
    if ((await isReached(far)) !== isLater) break;
  }
  let [reached, unreached] = isLater ? [near, far] : [far, near];
  while (unreached - reached > PRECISION_MS) {
    const middle = Math.round((reached + unreached) / 2);
    if (await isReached(middle)) reached = middle;
    else unreached = middle;
  }
  return reached;
}

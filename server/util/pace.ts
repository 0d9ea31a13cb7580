import { setImmediate as nextRound } from 'node:timers/promises';

const STRETCH_MS = 20;

/** When the first paced work of this round of the event loop began. */
let stretchStart: number | undefined;

/** Does a short piece of CPU work: now, or in a later round of the event loop if this one has had its share. */
export async function paced<T>(work: () => T): Promise<T> {
  while (stretchStart !== undefined && performance.now() - stretchStart > STRETCH_MS) await nextRound();
  if (stretchStart === undefined) {
    stretchStart = performance.now();
    setImmediate(() => (stretchStart = undefined));
  }
  return work();
}

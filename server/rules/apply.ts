import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { keyOf, Postponed, withMeter, type Result, type Use } from '../java/regex/meter.js';
import { paced } from '../util/pace.js';

/** About five milliseconds. */
const STEPS_ON_LOOP = 100_000;
const IDLE_MS = 30_000;

/**
 * Applies rules without holding up the event loop. A pattern that turns out slow is run on another thread, and `work`
 * then starts again with its result, so `work` must change nothing.
 */
export async function applyRules<T>(work: () => T): Promise<T> {
  const results = new Map<string, Result>();
  for (;;) {
    try {
      return await paced(() => withMeter({ stepsLeft: STEPS_ON_LOOP, results }, work));
    } catch (error) {
      if (!(error instanceof Postponed)) throw error;
      results.set(keyOf(error.use), await runAside(error.use));
    }
  }
}

let worker: Worker | undefined;
let retirement: NodeJS.Timeout | undefined;
let lastRun: Promise<unknown> = Promise.resolve();

/** Most sites never need the thread, so it lives only while it has work. */
function runAside(use: Use): Promise<Result> {
  const run = async (): Promise<Result> => {
    clearTimeout(retirement);
    // With the main thread's stack, a pattern overruns it on the same texts.
    const thread = (worker ??= new Worker(new URL('../java/regex/worker.js', import.meta.url), {
      resourceLimits: { stackSizeMb: 1 },
    }));
    const retire = (): void => {
      worker = undefined;
      void thread.terminate();
    };
    thread.ref();
    thread.postMessage(use);
    try {
      const [result] = (await once(thread, 'message')) as [Result];
      thread.unref();
      retirement = setTimeout(retire, IDLE_MS).unref();
      return result;
    } catch (error) {
      retire();
      throw error;
    }
  };
  const result = lastRun.then(run);
  lastRun = result.catch(() => undefined);
  return result;
}

import { setTimeout as sleep } from 'node:timers/promises';

type Pending = undefined | null | false;

/** Polls until `probe` gives a value. `what` completes "Gave up waiting for …". */
export async function waitFor<T>(
  what: string,
  probe: () => T | Pending | Promise<T | Pending>,
  timeoutMs = 30_000,
): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  for (let pause = 10; ; pause = Math.min(pause * 1.5, 200)) {
    const value = await probe();
    if (value !== undefined && value !== null && value !== false) return value;
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what} after ${timeoutMs / 1000}s.`);
    await sleep(pause);
  }
}

/** The result of `work`, or `undefined` once `ms` have passed. The work itself goes on. */
export async function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), Math.max(0, ms));
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

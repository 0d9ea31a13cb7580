// A clock that moves only when it is told to, and an order of the database's jobs that makes a run repeatable.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import FakeTimers from '@sinonjs/fake-timers';

const START = Date.UTC(2030, 0, 1);
/** A part of the bridge that pauses for no longer than this is still at work. */
const SHORT_PAUSE_MS = 50;
const realImmediate = setImmediate;

export class VirtualTime {
  private readonly real = { random: Math.random, scrypt: crypto.scrypt };
  private readonly clock = FakeTimers.install({
    now: START,
    toFake: ['Date', 'performance', 'setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate'],
  });
  /** The database has one job at a time, in the order of asking, so that no run depends on how long a query takes. */
  private lastJob: Promise<unknown> = Promise.resolve();

  constructor() {
    Math.random = () => 0.5;
    // The hash of Remedy's password is slow on purpose, and ends at no fixed moment.
    crypto.scrypt = (...args: any[]) => args.at(-1)(null, Buffer.alloc(16));
    syncBuiltinESMExports();
  }

  async uninstall() {
    await this.finishWork();
    this.clock.uninstall();
    Object.assign(Math, { random: this.real.random });
    crypto.scrypt = this.real.scrypt;
    syncBuiltinESMExports();
  }

  inTurn<T>(job: () => Promise<T>): Promise<T> {
    const result = this.lastJob.then(job);
    this.lastJob = result.catch(() => undefined);
    return result;
  }

  /** Moves the clock in one leap. Each loop that is due runs once, however many of its turns lay on the way. */
  async leap(ms: number) {
    this.clock.jump(ms);
    await this.finishWork();
  }

  /** Lets the bridge go on until all its parts wait for a later time. */
  async finishWork() {
    for (const until = Date.now() + 20 * SHORT_PAUSE_MS; ;) {
      for (let last; last !== this.lastJob;) {
        await (last = this.lastJob);
        await new Promise((resolve) => realImmediate(resolve));
      }
      const next = this.nextTimer();
      if (!next || next.delay > SHORT_PAUSE_MS || next.callAt > until) return;
      this.clock.tick(Math.max(0, next.callAt - Date.now()));
    }
  }

  /** Awaits work that needs the clock's short pauses to pass. */
  async complete<T>(work: Promise<T>) {
    let ended = false;
    void work.finally(() => (ended = true)).catch(() => undefined);
    for (await this.finishWork(); !ended;) await this.leap(SHORT_PAUSE_MS);
    return work;
  }

  private nextTimer(): { delay: number; callAt: number } | undefined {
    const timers = [...((this.clock as any).timers?.values() ?? [])];
    const short = timers.filter(({ delay = 0 }) => delay <= SHORT_PAUSE_MS);
    return short.sort((a, b) => a.callAt - b.callAt)[0];
  }
}

import { messageOf } from './errors.js';
import type { Log } from './log.js';

/** A step returns how long to pause before the next, if that differs from the loop's interval. */
export type Step = () => Promise<number | void>;

/** Repeats a step until stopped. A failing step is tried again, and the same failure is logged once. */
export class Loop {
  private stopping = false;
  private woken = false;
  private interrupt?: () => void;
  private running?: Promise<void>;

  constructor(
    private readonly name: string,
    private readonly intervalMs: number,
    private readonly log: Log,
    private readonly step: Step,
  ) {}

  start(): this {
    this.running = this.run();
    return this;
  }

  /** Runs the next step without a pause. */
  wake(): void {
    this.woken = true;
    this.interrupt?.();
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.interrupt?.();
    await this.running;
  }

  private async run(): Promise<void> {
    let failure: string | undefined;
    while (!this.stopping) {
      let pause = 1000;
      this.woken = false;
      try {
        pause = (await this.step()) ?? this.intervalMs;
        if (failure !== undefined) this.log.info(`${this.name} works again`);
        failure = undefined;
      } catch (error) {
        if (messageOf(error) !== failure) this.log.warn(`${this.name} failed: ${messageOf(error)}`);
        failure = messageOf(error);
        this.woken = false;
      }
      if (!this.stopping) await this.pause(this.woken ? 0 : pause);
    }
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.interrupt = (): void => {
        clearTimeout(timer);
        setImmediate(resolve);
      };
    });
  }
}

import { within } from '../util/wait.js';

const PATIENCE_MS = 2000;

/** A call that others wait for. Since it may hang for its own content, a `second` is sent after it if it takes long. */
export class Scout {
  isOut = true;
  private readonly first: Promise<boolean>;
  private waiting?: Promise<unknown>;

  constructor(
    call: Promise<unknown>,
    private readonly second: () => Promise<unknown>,
  ) {
    this.first = this.watch(call);
  }

  /** Ends when either call has, however that went. */
  back(): Promise<unknown> {
    this.waiting ??= within(PATIENCE_MS, this.first).then(
      (ended) => ended ?? Promise.race([this.first, this.watch(this.second())]),
    );
    return this.waiting;
  }

  private async watch(call: Promise<unknown>): Promise<boolean> {
    await call.catch(() => undefined);
    this.isOut = false;
    return true;
  }
}

import { backoff } from '../util/backoff.js';
import type { Log } from '../util/log.js';
import { RemedyError } from './remedyError.js';

/** One call without an answer may be that call's own trouble. */
const SILENCES = 3;
export const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** Whether Remedy answers. While it does not, calls are held back, but for a probe now and then. */
export class Link {
  /** Why the link is down. */
  failure?: RemedyError;
  /** Whether Remedy has answered at all with these settings. */
  proven = false;
  /** When the link last went up or down. */
  since: number;
  private retryAt = 0;
  /** The end of the wait that Remedy asked for. */
  private waitUntil = 0;
  private probes = 0;
  private silences = 0;

  constructor(
    private readonly maxBackoffMs: number,
    private readonly now: () => number,
    private readonly log: Log,
  ) {
    this.since = now();
  }

  /** How long until a call may go out. */
  pauseMs(): number {
    return this.failure ? Math.max(0, this.retryAt - this.now()) : 0;
  }

  /** Throws the link's failure unless a call may go out now. An operator may try early, where that does no harm. */
  admit(operator: boolean): void {
    if (!this.failure) return;
    const harmless = this.failure.failure.scope !== 'credentials' && this.now() >= this.waitUntil;
    if (this.pauseMs() === 0) this.postpone(++this.probes);
    else if (!operator || !harmless) throw this.failure;
  }

  answered(): void {
    this.proven = true;
    this.silences = 0;
    // A call that was already under way does not lift a wait that Remedy asked for.
    if (!this.failure || this.now() < this.waitUntil) return;
    this.log.info('Remedy answers again');
    [this.failure, this.since] = [undefined, this.now()];
  }

  failed(error: RemedyError): void {
    const { scope, retryAfterMs } = error.failure;
    if (scope === 'call') return this.answered();
    if (scope === 'silence' && ++this.silences < SILENCES && !this.failure) return;
    if (!this.failure) {
      this.log.warn(`Remedy is not available: ${error.message}`);
      [this.probes, this.since, this.retryAt] = [1, this.now(), 0];
    }
    // A call that is held back is certain not to have been applied, whatever became of this one.
    this.failure = new RemedyError(error.message, { kind: 'transient', scope: scope === 'silence' ? 'link' : scope });
    // Each refused log-in counts towards locking the account, so those start at the longest pause.
    if (scope === 'credentials') this.probes = Infinity;
    if (scope !== 'silence' || this.retryAt === 0) this.postpone(this.probes);
    if (retryAfterMs === undefined) return;
    this.waitUntil = this.now() + Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS);
    this.retryAt = Math.max(this.retryAt, this.waitUntil);
  }

  private postpone(probes: number): void {
    this.retryAt = Math.max(this.waitUntil, this.now() + backoff(probes, this.maxBackoffMs));
  }
}

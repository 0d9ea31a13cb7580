import { backoff } from '../util/backoff.js';
import type { Log } from '../util/log.js';
import { RemedyError } from './remedyError.js';

/** One call without an answer may be that call's own trouble. */
const SILENCES = 3;
/** How long, and through how many failures, the link stays up after a probe has revived it. */
const GRACE = { ms: 2000, failures: 50 };
export const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** A call that was not made, because the link is down. Its message is that of the last real failure. */
export class HeldBack extends RemedyError {}

/**
 * Whether Remedy answers. While it does not, calls are held back. What tests it meanwhile is a harmless read and never
 * a delivery, so that one delivery that always fails cannot keep the link down.
 */
export class Link {
  /** Why the link is down. */
  failure?: HeldBack;
  /** Whether Remedy has answered at all with these settings. */
  proven = false;
  private probeAt = 0;
  /** The end of the wait that Remedy asked for. */
  private waitUntil = 0;
  private pauses = 0;
  private silences = 0;
  private wanted = false;
  private grace = { until: 0, failures: 0 };

  constructor(
    private readonly maxBackoffMs: number,
    private readonly now: () => number,
    private readonly log: Log,
  ) {}

  /** False during a wait that Remedy asked for. */
  mayCall(): boolean {
    return this.now() >= this.waitUntil;
  }

  /** Throws while the link is down. An operator may try all the same, where that does no harm. */
  admit(operator: boolean): void {
    if (!this.failure || (operator && !this.refused && this.mayCall())) return;
    this.wanted = true;
    throw this.failure;
  }

  /** Whether to probe now. An account that is refused is tried only while something waits for it. */
  takeProbe(): boolean {
    if (!this.failure || this.now() < this.probeAt || (this.refused && !this.wanted)) return false;
    this.wanted = false;
    this.postpone();
    return true;
  }

  /** Only real work resets the back-off: a Remedy that answers probes and sheds everything else is still in trouble. */
  answered(probe = false): void {
    this.proven = true;
    this.silences = 0;
    // A call that was already under way does not lift a wait that Remedy asked for.
    if (!this.mayCall()) return;
    if (!probe) this.pauses = 0;
    if (this.failure) this.log.info('Remedy answers again');
    if (this.failure && probe) this.grace = { until: this.now() + GRACE.ms, failures: GRACE.failures };
    this.failure = undefined;
  }

  failed(error: RemedyError, probe = false): void {
    const { scope, retryAfterMs = 0 } = error.failure;
    if (scope === 'call') return this.answered(probe);
    if (scope === 'silence' && ++this.silences < SILENCES && !this.failure) return;
    const wasUp = !this.failure;
    // Otherwise the delivery that took the link down could do so again each time, before any other has had a turn.
    const harmless = scope !== 'credentials' && retryAfterMs === 0;
    if (wasUp && harmless && this.now() < this.grace.until && --this.grace.failures > 0) return;
    this.failure = new HeldBack(error.message, { kind: 'transient', scope });
    if (wasUp) this.log.warn(`Remedy is not available: ${error.message}`);
    if (wasUp || this.refused) this.postpone();
    this.waitUntil = Math.max(this.waitUntil, this.now() + Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS));
    this.probeAt = Math.max(this.probeAt, this.waitUntil);
  }

  private get refused(): boolean {
    return this.failure?.failure.scope === 'credentials';
  }

  private postpone(): void {
    // Each refused log-in counts towards locking the account, so those start at the longest pause.
    this.probeAt = this.now() + backoff(this.refused ? Infinity : ++this.pauses, this.maxBackoffMs);
  }
}

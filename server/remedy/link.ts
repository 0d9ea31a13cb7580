import { backoff } from '../util/backoff.js';
import type { Log } from '../util/log.js';
import { RemedyError } from './remedyError.js';

const LONGEST_RETRY_AFTER_MS = 3_600_000;
/** However many calls fail, probes are this far apart. */
const PROBE_GAP_MS = 1000;

/** A call that was not made, because the link is down. Its message is that of the last real failure. */
export class HeldBack extends RemedyError {
  constructor(message: string) {
    super(message, { kind: 'transient', scope: 'link' });
  }
}

/** Why a call may be made although the link is down. */
export type Plea = 'operator' | 'first try' | 'none';

type State =
  | { readonly name: 'up' }
  /** A call has failed, and a probe is to show whether that was its own trouble. Calls go on. */
  | { readonly name: 'doubted' }
  /** `answering`: Remedy itself refuses the probe, and may well take other calls. */
  | { readonly name: 'down'; readonly failure: HeldBack; readonly answering: boolean };

/**
 * Whether Remedy can be reached. What decides is a harmless read and never a delivery, so that deliveries which fail
 * for their content cannot take the link down. While it is down, calls are held back.
 */
export class Link {
  private state: State = { name: 'up' };
  private probeAt = 0;
  /** The end of the wait that Remedy asked for. */
  private waitUntil = 0;
  private pauses = 0;
  private failuresInRow = 0;

  constructor(
    private readonly maxBackoffMs: number,
    private readonly now: () => number,
    private readonly log: Log,
  ) {}

  /** Why the link is down. */
  get failure(): HeldBack | undefined {
    return this.state.name === 'down' ? this.state.failure : undefined;
  }

  /** False during a wait that Remedy asked for. */
  mayCall(): boolean {
    return this.now() >= this.waitUntil;
  }

  /** Throws while the link is down. */
  admit(plea: Plea): void {
    if (this.state.name !== 'down') return;
    const heard = plea === 'operator' || (plea === 'first try' && this.state.answering);
    if (!heard || !this.mayCall()) throw this.state.failure;
  }

  /** Whether to probe now. */
  takeProbe(): boolean {
    if (this.state.name === 'up' || this.now() < this.probeAt) return false;
    if (this.state.name === 'down') this.postpone();
    else [this.state, this.probeAt] = [{ name: 'up' }, this.now() + PROBE_GAP_MS];
    return true;
  }

  /** Only real work resets the back-off: a Remedy that answers probes and sheds everything else is still in trouble. */
  answered(probe = false): void {
    this.failuresInRow = 0;
    // A call that was already under way does not lift a wait that Remedy asked for.
    if (!this.mayCall()) return;
    if (!probe) this.pauses = 0;
    if (this.state.name === 'down') {
      this.log.info('Remedy answers again');
      this.probeAt = 0;
    }
    this.state = { name: 'up' };
  }

  failed(error: RemedyError, probe = false): void {
    const { kind, scope, unsent, retryAfterMs = 0 } = error.failure;
    if (probe || unsent || retryAfterMs > 0) return this.goDown(error, scope === 'call', retryAfterMs);
    if (kind === 'permanent') return this.answered();
    // The search for a write of unknown outcome follows at once, and shows as much as a probe.
    const searchFollows = ++this.failuresInRow === 1 && kind === 'unknown';
    if (this.state.name === 'up' && !searchFollows) this.state = { name: 'doubted' };
  }

  private goDown({ message }: RemedyError, answering: boolean, retryAfterMs: number): void {
    if (this.state.name !== 'down') {
      this.log.warn(`Remedy is not available: ${message}`);
      this.postpone();
    }
    this.state = { name: 'down', failure: new HeldBack(message), answering };
    this.waitUntil = Math.max(this.waitUntil, this.now() + Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MS));
    this.probeAt = Math.max(this.probeAt, this.waitUntil);
  }

  private postpone(): void {
    this.probeAt = this.now() + backoff(++this.pauses, this.maxBackoffMs);
  }
}

import { scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import type { RefusalLedger, Refusals } from '../core/refusals.js';
import { within } from '../util/wait.js';
import { HeldBack } from './link.js';
import type { RemedyConnection } from './remedy.js';
import { RemedyError } from './remedyError.js';

/** Remedy commonly locks an account at the third refusal. */
export const REFUSALS_ALLOWED = 2;
/** One refusal may be a hiccup of the directory. By the end of this pause every bridge has heard of it. */
const FIRST_PAUSE_MS = 5000;
const MOST_DOUBLINGS = 4;
const FRESH_MS = 250;
/** A slow database must not hold up calls. */
const LEDGER_MS = 2000;

/**
 * Keeps Remedy from locking the account. After a refused log-in no call is made, by any bridge or command with the same
 * credentials, until a pause is over. One of them then makes one trial.
 */
export class AccountGuard {
  private refusals?: Refusals;
  /** What this process knows and the ledger does not yet. */
  private unsaved?: (stored?: Refusals) => Refusals;
  private readonly account: Promise<string>;
  /** Calls that wait for one log-in all fail with its error. */
  private readonly counted = new WeakSet<Error>();
  private lastUse: Promise<unknown> = Promise.resolve();
  private reading = { at: -Infinity, done: Promise.resolve() as Promise<unknown> };

  constructor(
    private readonly ledger: RefusalLedger,
    { url, username, password, authentication, headers }: RemedyConnection,
    private readonly pauseMs: number,
  ) {
    const credentials = [password, ...(authentication ? [authentication] : []), ...Object.values(headers ?? {})];
    // A slow hash, since the name is stored and the password may be weak.
    const key = promisify(scrypt)(credentials.join('\0'), `${new URL(url).host} ${username}`, 16) as Promise<Buffer>;
    this.account = key.then((bytes) => bytes.toString('hex'));
  }

  /** Why no call is made, as far as is known. */
  get failure(): HeldBack | undefined {
    if (!this.refusals) return undefined;
    const { message, until, count } = this.refusals;
    if (count < REFUSALS_ALLOWED) return new HeldBack(message);
    return new HeldBack(
      `${message} So as not to lock the account, it is not tried before ${new Date(until).toISOString()}. ` +
        'New credentials end that pause, and so does: zabbix-remedy queue resume',
    );
  }

  /** Learns what other bridges have met. */
  refresh(): Promise<unknown> {
    if (performance.now() - this.reading.at > FRESH_MS) {
      this.reading.at = Infinity;
      const read = this.withLedger((account) => this.ledger.read(account));
      this.reading.done = within(
        LEDGER_MS,
        read.finally(() => (this.reading.at = performance.now())),
      );
    }
    return this.reading.done;
  }

  /** Does `work` unless the account is to be spared. When a pause is over, `trial` must show first that it is accepted. */
  async run<T>(work: () => Promise<T>, trial: () => Promise<unknown>): Promise<T> {
    await this.refresh();
    if (this.refusals) await this.tryOut(trial);
    try {
      return await work();
    } catch (error) {
      // Calls that were in flight together do not lengthen the pause.
      this.note(error, (count) => Math.max(count, Math.min(count + 1, REFUSALS_ALLOWED)));
      throw error;
    }
  }

  private async tryOut(trial: () => Promise<unknown>): Promise<void> {
    if (!(await this.takeTrial())) {
      const { failure } = this;
      if (failure) throw failure;
      return;
    }
    try {
      await trial();
    } catch (error) {
      // Where the trial did not get as far as the log-in, the next one may follow soon.
      if (!this.note(error, (count) => count + 1)) await this.change((stored) => stored && this.paused(stored, 0));
      throw error;
    }
    await this.change(() => undefined);
  }

  /** The pause that a refusal would bring is stored beforehand, so that nobody else makes a trial meanwhile. */
  private async takeTrial(): Promise<boolean> {
    const isOver = ({ until }: Refusals): boolean => until <= this.ledger.now();
    if (!this.refusals || !isOver(this.refusals)) return false;
    let taken: Refusals | undefined;
    await this.change((stored) =>
      stored && isOver(stored) ? (taken = this.paused(stored, stored.count + 1)) : stored,
    );
    return taken !== undefined && taken === this.refusals;
  }

  /** Returns whether the error is a refused log-in. */
  private note(error: unknown, next: (count: number) => number): boolean {
    if (!(error instanceof RemedyError) || error.failure.scope !== 'credentials') return false;
    if (this.counted.has(error)) return true;
    this.counted.add(error);
    const earlier = this.unsaved;
    const add = (stored?: Refusals): Refusals => {
      const count = next(stored?.count ?? 0);
      return this.paused({ count, message: error.message, until: 0 }, count);
    };
    this.refusals = add(this.refusals);
    this.unsaved = (stored) => add(earlier ? earlier(stored) : stored);
    void this.withLedger((account) => this.ledger.read(account));
    return true;
  }

  private paused(refusals: Refusals, count: number): Refusals {
    const doublings = Math.min(count - REFUSALS_ALLOWED, MOST_DOUBLINGS);
    return { ...refusals, until: this.ledger.now() + (doublings < 0 ? FIRST_PAUSE_MS : this.pauseMs * 2 ** doublings) };
  }

  private change(edit: (stored?: Refusals) => Refusals | undefined): Promise<unknown> {
    return this.withLedger((account) => this.ledger.change(account, edit));
  }

  /** One use at a time, each after saving what is unsaved. Without the database, what is known stays in force. */
  private withLedger(use: (account: string) => Promise<Refusals | undefined>): Promise<unknown> {
    const step = async (): Promise<void> => {
      const account = await this.account;
      const { unsaved } = this;
      this.unsaved = undefined;
      if (unsaved) {
        await this.ledger.change(account, unsaved).catch((error: unknown) => {
          this.unsaved ??= unsaved;
          throw error;
        });
      }
      const stored = await use(account);
      if (!this.unsaved) this.refusals = stored;
    };
    return (this.lastUse = this.lastUse.then(step).catch(() => undefined));
  }

  /** Ends when all that is known has been stored, or could not be. */
  settled(): Promise<unknown> {
    return within(LEDGER_MS, this.lastUse);
  }
}

import type { Config } from '../config/config.js';
import type { DocumentCache } from '../core/documentCache.js';
import type { RefusalLedger } from '../core/refusals.js';
import type { SettingValues } from '../core/settings.js';
import { formatDuration, parseDuration } from '../util/duration.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { within } from '../util/wait.js';
import { AccountGuard } from './accountGuard.js';
import { LINK_DOWN } from './classify.js';
import { connectionOf, openRemedy } from './connect.js';
import { Gate, type Urgency } from './gate.js';
import { HeldBack, Link, type Plea } from './link.js';
import { incidentLink, midTierLink } from './links.js';
import type { Remedy, RemedyConnection, Site } from './remedy.js';
import { RemedyError } from './remedyError.js';
import { Scout } from './scout.js';
import { timed, type CallListener } from './timed.js';

/** After this long without a call, the password may have been changed. */
const QUIET_MS = 2000;
const IDLE_MS = 20_000;

/** Runs `work` in one of the slots for calls. It must make its calls one after the other. */
export type UseRemedy = <T>(work: (remedy: Remedy) => Promise<T>) => Promise<T>;

export interface Slot {
  readonly use: UseRemedy;
  release(): void;
}

/** What the client keeps in the database. */
export interface Stores {
  readonly cache: DocumentCache;
  readonly refusals: RefusalLedger;
  /** Throws unless our incidents are in the Remedy at this address. */
  requireOurs(url: string, remedy: Remedy): Promise<void>;
}

interface Opened {
  readonly remedy: Remedy;
  readonly guard: AccountGuard;
  /** Tests the password itself. A token from before it was changed still works, and proves nothing. */
  logIn(): Promise<unknown>;
  /** Once that has passed, it stays so. */
  readonly requireOurs: () => Promise<void>;
}

/** Shows that Remedy takes our account, by reading an incident that does not exist. */
export async function probe(remedy: Remedy): Promise<Site> {
  const site = await remedy.describe();
  await remedy.get('INC000000000000');
  return site;
}

/** A probe for a command that has an adapter of its own. It keeps to the account's pause, and a refusal counts towards it. */
export function logIn(
  remedy: Remedy,
  connection: RemedyConnection,
  config: Config,
  refusals: RefusalLedger,
): Promise<Site> {
  const guard = new AccountGuard(refusals, connection, parseDuration(config.remedy.loginPause));
  const attempt = (): Promise<Site> => probe(remedy);
  return guard.run(attempt, attempt).finally(() => guard.settled());
}

/** The one way to Remedy: it follows the settings, limits the calls in flight, and spares a Remedy that is down. */
export class RemedyClient {
  onCall?: CallListener;
  /** What different deliveries all fail with, although Remedy can be reached. The queue finds that out. */
  sharedFault?: string;
  private link: Link;
  private readonly gate: Gate;
  /** The adapter, or why there is none. */
  private opened: Opened | string = 'Remedy is not set up yet.';
  private fingerprint = '';
  private linkTemplate = '';
  private scout?: Scout;
  private readonly inFlight = new Set<{ readonly started: number; readonly typical: boolean }>();
  private lastMs = 0;
  private calledAt = -Infinity;

  constructor(
    private readonly config: Config,
    private readonly stores: Stores,
    private readonly log: Log,
    private readonly openAdapter = openRemedy,
  ) {
    this.gate = new Gate(config.remedy.concurrency);
    this.link = this.newLink();
  }

  /** Why calls are held back. */
  get outage(): string | undefined {
    return ((typeof this.opened === 'string' ? undefined : this.opened.guard.failure) ?? this.link.failure)?.message;
  }

  /** Why deliveries wait through no fault of their own. */
  get linkFault(): string | undefined {
    return this.outage ?? this.sharedFault;
  }

  /** Takes up the settings if they have changed. Whatever was wrong with the old ones is tried again at once. */
  configure(settings: SettingValues): void {
    const connection = connectionOf(this.config.remedy, settings);
    if (JSON.stringify(connection) === this.fingerprint) return;
    const old = this.opened;
    try {
      this.opened = typeof connection === 'string' ? connection : this.open(connection);
    } catch (error) {
      this.opened = messageOf(error);
    }
    if (this.fingerprint) this.log.info('The settings for Remedy have changed');
    this.fingerprint = JSON.stringify(connection);
    this.linkTemplate = this.config.remedy.link ?? midTierLink(settings.url.value.trim());
    [this.link, this.calledAt] = [this.newLink(), -Infinity];
    // Calls under way keep the old adapter until they have ended.
    const grace = 4 * parseDuration(this.config.remedy.timeout);
    if (typeof old !== 'string') setTimeout(() => void old.remedy.close(), grace).unref();
  }

  urlOf(number: string): string {
    return incidentLink(this.linkTemplate, number);
  }

  /** Whether a call made now would probably end within `ms`. */
  answersWithin(ms: number): boolean {
    const oldest = [...this.inFlight].find(({ typical }) => typical);
    return !this.outage && this.lastMs < ms && (!oldest || performance.now() - oldest.started < ms);
  }

  /** The way to Remedy for calls of this urgency. */
  as(urgency: Urgency, plea: Plea = urgency === 'operator' ? 'operator' : 'none'): UseRemedy {
    return (work) => this.gate.run(urgency, () => this.inSlot(urgency, plea)(work));
  }

  /** The same, but it keeps its slot from one call to the next, so that nothing can come between a read and a write. */
  async slot(urgency: Urgency, plea: Plea): Promise<Slot> {
    return { release: await this.gate.enter(urgency), use: this.inSlot(urgency, plea) };
  }

  /** Probes the link, if it is time to. It does not wait: a probe that hangs must not delay the next. */
  tend(): void {
    if (typeof this.opened !== 'string') void this.opened.guard.refresh();
    if (this.link.takeProbe()) this.startProbe();
  }

  /** Without calls, nobody would notice that Remedy has gone, or that it takes the account again. */
  probeIfIdle(): void {
    if (performance.now() - this.calledAt > IDLE_MS && this.link.mayCall()) this.startProbe();
  }

  /** What the site offers. It can come from the last good copy, so it says nothing about the link. */
  describe(): Promise<Site> {
    return this.gate.run('operator', () => this.guarded(({ remedy }) => remedy.describe()));
  }

  /** Why Remedy cannot be used now, if it cannot. */
  async problemWithin(ms: number): Promise<string | undefined> {
    const problem = this.as('operator')(probe).then(() => '', messageOf);
    return ((await within(ms, problem)) ?? `No answer within ${formatDuration(ms)}.`) || undefined;
  }

  async close(): Promise<void> {
    if (typeof this.opened !== 'string') await Promise.all([this.opened.remedy.close(), this.opened.guard.settled()]);
  }

  private inSlot(urgency: Urgency, plea: Plea): UseRemedy {
    const typical = urgency === 'operator' || urgency === 'delivery';
    return (work) => this.behindScout(() => this.call(plea, typical, work));
  }

  private open(connection: RemedyConnection): Opened {
    const { api, loginPause } = this.config.remedy;
    const adapter = (): Remedy =>
      this.openAdapter(api, connection, { cache: this.stores.cache, warn: (text) => this.log.warn(text) });
    const remedy = timed(adapter(), (...call) => this.onCall?.(...call));
    let test: Promise<void> | undefined;
    return {
      remedy,
      requireOurs: () =>
        (test ??= this.stores.requireOurs(connection.url, remedy).catch((error: unknown) => {
          test = undefined;
          throw error;
        })),
      guard: new AccountGuard(this.stores.refusals, connection, parseDuration(loginPause)),
      logIn: () => {
        const fresh = adapter();
        return probe(fresh).finally(() => fresh.close());
      },
    };
  }

  /** After a quiet time one call goes ahead: with a wrong password, a full gate of them would lock the account. */
  private async behindScout<T>(call: () => Promise<T>): Promise<T> {
    if (this.scout?.isOut) return this.scout.back().then(call);
    if (this.inFlight.size > 0 || performance.now() - this.calledAt < QUIET_MS) return call();
    const result = call();
    this.scout = new Scout(result, () => this.call('probe', true, probe));
    return result;
  }

  private async call<T>(plea: Plea | 'probe', typical: boolean, work: (remedy: Remedy) => Promise<T>): Promise<T> {
    const { link } = this;
    if (plea !== 'probe') link.admit(plea);
    const call = { started: performance.now(), typical };
    this.inFlight.add(call);
    try {
      const result = await this.guarded(({ remedy, requireOurs }) => requireOurs().then(() => work(remedy)));
      link.answered(plea === 'probe');
      return result;
    } catch (error) {
      if (!(error instanceof RemedyError) || error instanceof HeldBack) throw error;
      if (error.failure.scope === 'credentials') this.log.warn(`Remedy is not available: ${error.message}`);
      else link.failed(error, plea === 'probe');
      throw error;
    } finally {
      this.inFlight.delete(call);
      this.calledAt = performance.now();
      if (typical) this.lastMs = this.calledAt - call.started;
    }
  }

  private guarded<T>(work: (opened: Opened) => Promise<T>): Promise<T> {
    const { opened } = this;
    if (typeof opened === 'string') return Promise.reject(new RemedyError(opened, { ...LINK_DOWN, unsent: true }));
    return opened.guard.run(
      () => work(opened),
      () => opened.logIn(),
    );
  }

  private startProbe(): void {
    const probing = this.gate.run('operator', () => this.behindScout(() => this.call('probe', true, probe)));
    this.calledAt = performance.now();
    probing.catch(() => undefined);
  }

  private newLink(): Link {
    return new Link(parseDuration(this.config.delivery.maxBackoff), () => performance.now(), this.log);
  }
}

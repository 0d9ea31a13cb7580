import type { Config } from '../config/config.js';
import { formatDuration, parseDuration } from '../util/duration.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { within } from '../util/wait.js';
import type { Settings } from '../zabbix/settings.js';
import { LINK_DOWN } from './classify.js';
import { connectionOf, openRemedy } from './connect.js';
import { Gate, type Urgency } from './gate.js';
import { Link } from './link.js';
import { incidentLink, midTierLink } from './links.js';
import type { DocumentCache, Remedy, Site } from './remedy.js';
import { RemedyError } from './remedyError.js';
import { timed, type CallListener } from './timed.js';

const FIRST_CALL_MS = 1000;
const IDLE_MS = 20_000;
const IDLE_WHILE_DOWN_MS = 900_000;

/** Shows that Remedy takes our account, by reading an incident that does not exist. */
export async function probe(remedy: Remedy): Promise<Site> {
  const site = await remedy.describe();
  await remedy.get('INC000000000000');
  return site;
}

/** The one way to Remedy: it follows the settings, limits the calls in flight, and spares a Remedy that is down. */
export class RemedyClient {
  link: Link;
  onCall?: CallListener;
  private readonly gate: Gate;
  /** The adapter, or why there is none. */
  private remedy: Remedy | string = 'Remedy is not set up yet.';
  private fingerprint = '';
  private linkTemplate = '';
  private firstCall?: Promise<unknown>;
  private readonly inFlight = new Set<{ readonly started: number }>();
  private lastMs = 0;
  private calledAt = 0;

  constructor(
    private readonly config: Config,
    private readonly cache: DocumentCache,
    private readonly now: () => number,
    private readonly log: Log,
  ) {
    this.gate = new Gate(config.remedy.concurrency);
    this.link = this.newLink();
  }

  /** Takes up the settings if they have changed. Whatever was wrong with the old ones is tried again at once. */
  configure(settings: Settings): void {
    const connection = connectionOf(this.config.remedy, settings);
    if (JSON.stringify(connection) === this.fingerprint) return;
    const warn = (message: string): void => this.log.warn(message);
    const old = this.remedy;
    try {
      this.remedy =
        typeof connection === 'string'
          ? connection
          : timed(openRemedy(this.config.remedy.api, connection, { cache: this.cache, warn }), (...call) =>
              this.onCall?.(...call),
            );
    } catch (error) {
      this.remedy = messageOf(error);
    }
    if (this.fingerprint) this.log.info('The settings for Remedy have changed');
    this.fingerprint = JSON.stringify(connection);
    this.linkTemplate = this.config.remedy.link ?? midTierLink(settings.values.url.value.trim());
    [this.link, this.firstCall] = [this.newLink(), undefined];
    // Calls under way keep the old adapter until they have ended.
    const grace = 4 * parseDuration(this.config.remedy.timeout);
    if (typeof old !== 'string') setTimeout(() => void old.close(), grace).unref();
  }

  urlOf(number: string): string {
    return incidentLink(this.linkTemplate, number);
  }

  /** Whether a call made now would probably end within `ms`. */
  answersWithin(ms: number): boolean {
    const [oldest] = this.inFlight;
    return !this.link.failure && this.lastMs < ms && (!oldest || this.now() - oldest.started < ms);
  }

  /** Runs `work` in one of the slots for calls. It must make its calls one after the other. */
  use<T>(urgency: Urgency, work: (remedy: Remedy) => Promise<T>): Promise<T> {
    return this.gate.run(urgency, async () => {
      // With a wrong password, a full gate of first calls could lock the account.
      if (!this.link.proven && this.firstCall) await within(FIRST_CALL_MS, this.firstCall);
      const result = this.call(urgency, work);
      this.firstCall ??= result.catch(() => undefined);
      return result;
    });
  }

  /** Probes a link that is down, if it is time to. It does not wait: a probe that hangs must not delay the next. */
  tend(): void {
    if (this.link.takeProbe()) this.startProbe();
  }

  /** Without calls, nobody would notice that Remedy has gone. A refused account is tried far less often. */
  probeIfIdle(): void {
    const idleMs = this.link.failure ? IDLE_WHILE_DOWN_MS : IDLE_MS;
    if (this.now() - this.calledAt > idleMs && this.link.mayCall()) this.startProbe();
  }

  /** What the site offers. It can come from the last good copy, so it says nothing about the link. */
  describe(): Promise<Site> {
    const { remedy } = this;
    if (typeof remedy === 'string') return Promise.reject(new RemedyError(remedy, LINK_DOWN));
    return this.gate.run('operator', () => remedy.describe());
  }

  /** Why Remedy cannot be used now, if it cannot. */
  async problemWithin(ms: number): Promise<string | undefined> {
    const problem = this.use('operator', probe).then(() => '', messageOf);
    return ((await within(ms, problem)) ?? `No answer within ${formatDuration(ms)}.`) || undefined;
  }

  async close(): Promise<void> {
    if (typeof this.remedy !== 'string') await this.remedy.close();
  }

  private async call<T>(urgency: Urgency | 'probe', work: (remedy: Remedy) => Promise<T>): Promise<T> {
    const { link, remedy } = this;
    if (urgency !== 'probe') link.admit(urgency === 'operator');
    const call = { started: this.now() };
    this.calledAt = call.started;
    this.inFlight.add(call);
    try {
      if (typeof remedy === 'string') throw new RemedyError(remedy, LINK_DOWN);
      const result = await work(remedy);
      link.answered(urgency === 'probe');
      return result;
    } catch (error) {
      if (error instanceof RemedyError) link.failed(error, urgency === 'probe');
      throw error;
    } finally {
      this.inFlight.delete(call);
      if (urgency !== 'background') this.lastMs = this.now() - call.started;
    }
  }

  private startProbe(): void {
    this.calledAt = this.now();
    this.gate.run('operator', () => this.call('probe', probe)).catch(() => undefined);
  }

  private newLink(): Link {
    return new Link(parseDuration(this.config.delivery.maxBackoff), this.now, this.log);
  }
}

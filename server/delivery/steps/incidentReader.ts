// What one claim learns of incidents: their status, who last changed it, and when.
import { lastChange } from '../../core/answers/lastChange.js';
import { laneOf, type Attempt } from '../../core/delivery.js';
import type { Facts, KnownIncident } from '../../core/facts.js';
import { DELETED, isActive, isClosed, RESOLVED, type Incident } from '../../core/incident.js';
import { withLevel, type Scale } from '../../core/level.js';
import type { IncidentState } from '../../core/plan.js';
import { byDate, byNumber, MODIFIED_DATE, RESOLVED_DATE } from '../../core/qualification.js';
import { BATCH, readMany } from '../../remedy/readMany.js';
import type { Site } from '../../remedy/remedy.js';
import { isRefusal, RemedyError } from '../../remedy/remedyError.js';
import { knownIncidents } from '../../store/incidents.js';
import { unique } from '../../util/collections.js';
import { Claim } from '../claim.js';
import { requireWitness } from '../visibility.js';
import type { Entry } from './compose.js';

/** A write follows its read within this time, so that it is unlikely to undo an agent's edit. */
const FRESH_MS = 500;
/** After so many failed attempts, a refusal for now is taken as the site's answer. */
const ATTEMPTS_AT_HISTORY = 4;

/** An incident as it was just read, with what a rise of its impact and urgency is judged against. */
export interface Target {
  readonly incident: Incident;
  readonly scale: Scale;
}

export class IncidentReader {
  readonly states = new Map<string, IncidentState>();
  readonly dates = new Map<string, { isBefore?: boolean }>();
  private readonly stored: Map<string, KnownIncident | undefined>;
  private last?: { incident: Incident; clock: number; at: number };
  private site?: Site;

  constructor(
    private readonly claim: Claim,
    known: Facts['incidents'],
  ) {
    this.stored = new Map(known);
  }

  async known(number: string): Promise<KnownIncident | undefined> {
    await this.load([number]);
    return this.stored.get(number);
  }

  isStorm(number: string): boolean {
    return this.stored.get(number)?.isStorm ?? false;
  }

  /** The incidents of the claim's problems that have not been looked at. */
  unread(): string[] {
    return [...this.stored.keys()].filter((number) => !this.states.has(number) && number !== this.claim.batch?.number);
  }

  /** Takes the incident's lane and commits the intent to write to it, so that no wait comes between read and write. */
  async reserve(number: string): Promise<boolean> {
    const { claim } = this;
    const lane = laneOf('incident', number);
    const mayWrite = !isClosed(this.stored.get(number)?.status ?? '');
    // Another delivery may have changed it until now.
    if (!claim.lanes.has(lane)) this.stored.delete(number);
    claim.incident = number;
    return claim.reserve([lane], mayWrite ? number : undefined);
  }

  /** Goes by its stored status, without a call. */
  trust(number: string): true {
    this.note(number, this.stored.get(number)?.status ?? '');
    return true;
  }

  /** `undefined` for one that was deleted. With `lifts`, it first learns which values the site allows. */
  async read(number: string, lifts = false): Promise<Incident | undefined> {
    const { claim } = this;
    if (lifts) this.site ??= await claim.remedy((remedy) => remedy.describe());
    const incident = await claim.read(number);
    this.last = incident && { incident, clock: claim.clock, at: performance.now() };
    this.note(number, incident?.status ?? DELETED);
    return incident;
  }

  /** Learns by one call which of these have ended, as earlier incidents mostly have. */
  async readEnded(numbers: readonly string[]): Promise<void> {
    const unread = unique(numbers).filter((number) => !this.states.has(number));
    await this.load(unread);
    const isKnownClosed = (number: string): boolean => isClosed(this.stored.get(number)?.status ?? '');
    for (const number of unread.filter(isKnownClosed)) this.trust(number);
    if (isKnownClosed(unread[0] ?? '')) return;
    const inQuestion = unread.filter((number) => !isKnownClosed(number)).slice(0, BATCH);
    const { seen } = await readMany(this.claim.remedy, inQuestion);
    for (const { number, status } of seen) if (!isActive(status)) this.note(number, status);
  }

  /** Whether a write to the incident could follow now. */
  isFresh(number: string): boolean {
    const { last, claim } = this;
    return last?.incident.number === number && last.clock === claim.clock && performance.now() - last.at < FRESH_MS;
  }

  /** What the next of these entries write to: nothing for a create, and `changed` where they have to be decided again. */
  async targetOf(
    entries: readonly [Entry, ...Entry[]],
    done: readonly Attempt[],
  ): Promise<Target | 'changed' | undefined> {
    const { number } = entries[0].plan;
    if (number === undefined) return undefined;
    const decidedOn = this.states.get(number)?.status;
    if (!(await this.reserve(number))) return 'changed';
    const levels = (await this.known(number))?.levels ?? [];
    const lifts = entries.some((entry) => entry.lifts);
    const incident =
      this.isFresh(number) && (this.site || !lifts) ? this.last?.incident : await this.read(number, lifts);
    if (!incident || incident.status !== decidedOn) return 'changed';
    const written = done.map(({ outcome }) => (outcome.state === 'done' ? outcome.ticket?.level : undefined));
    return { incident, scale: written.reduce(withLevel, { earlier: levels, catalog: this.site?.modify }) };
  }

  /** Learns whether Remedy dates the incident's ending before `time`. A SOAP reply has no dates, but a search can tell. */
  async askDate(number: string, time: number): Promise<void> {
    const { status } = this.states.get(number) ?? {};
    const resolvedAt =
      status === RESOLVED && this.last?.incident.number === number ? this.last.incident.resolvedAt : undefined;
    const field = status === RESOLVED ? RESOLVED_DATE : MODIFIED_DATE;
    const isBefore =
      resolvedAt === undefined ? await this.isDatedBefore(number, field, time) : resolvedAt < time - (time % 1000);
    this.dates.set(`${number} ${time}`, { isBefore });
  }

  /** Whether the incident meets a condition on its dates; `undefined` where the site does not allow that search. */
  async meets(number: string, condition: string): Promise<boolean | undefined> {
    const { claim } = this;
    const isLastTry = claim.isPreview || claim.first.attempts >= ATTEMPTS_AT_HISTORY;
    const isAnswer = (error: unknown): boolean => error instanceof RemedyError && error.failure.scope === 'call';
    // The earlier attempts may have failed at something else, so one error is not enough.
    for (let triesLeft = isLastTry ? 2 : Infinity; triesLeft > 0; triesLeft--) {
      try {
        return (await claim.remedy((remedy) => remedy.search(`${byNumber(number)} AND ${condition}`, 1))).length > 0;
      } catch (error) {
        if (isRefusal(error)) break;
        if (!isLastTry || !isAnswer(error)) throw error;
      }
    }
    return undefined;
  }

  private async isDatedBefore(number: string, field: string, time: number): Promise<boolean | undefined> {
    const isBefore = (): Promise<boolean | undefined> => this.meets(number, byDate(field, '<', time));
    const answer = await isBefore();
    if (answer !== false) return answer;
    if (await this.meets(number, byDate(field, '>=', time))) return false;
    // The site may leave that date empty, or the account may have seen nothing until just now.
    await requireWitness(this.claim.parts.database, this.claim.remedy);
    return (await isBefore()) || undefined;
  }

  private note(number: string, status: string): void {
    this.states.set(number, {
      status,
      change: lastChange(this.stored.get(number), status, this.claim.parts.database.now()),
    });
  }

  private async load(numbers: readonly string[]): Promise<void> {
    const missing = numbers.filter((number) => !this.stored.has(number));
    const known = await knownIncidents(this.claim.parts.database, missing);
    for (const number of missing) this.stored.set(number, known.get(number));
  }
}

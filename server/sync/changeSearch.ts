// A round that asks Remedy what has changed. It also reads a hundred incidents by number: those that the search would not
// find, and the next of a slow sweep. The sweep catches deletions, and shows whether the search can be believed.

import type { Observation } from '../core/delivery.js';
import type { KnownIncident } from '../core/facts.js';
import { DELETED, isFinal } from '../core/incident.js';
import { byDate, bySubmitter, MODIFIED_DATE } from '../core/qualification.js';
import { usualChanges } from '../delivery/recording/changeDetection.js';
import { awaitingResolution } from '../intake/autoResolve.js';
import { BATCH } from '../remedy/readMany.js';
import { lastChangeAmong, SAMPLE } from '../remedy/remedyClock.js';
import { isRefusal, RemedyError } from '../remedy/remedyError.js';
import { ownIncidents, witnesses } from '../store/absences.js';
import { markSubmitted, notKnownAsSubmitted } from '../store/details.js';
import { incidentsInQuestion, knownIncidents, liveIncidents } from '../store/incidents.js';
import type { SearchState } from '../store/searchState.js';
import { chunks, pluck, unique } from '../util/collections.js';
import { Interrupted, Reader, type RoundParts } from './reader.js';
import { fieldsToRead } from './refresh.js';
import { incidentsWithNotes } from './workNotes.js';

/** Remedy dates a change when it begins, and a search shows it only when it is committed. */
const OVERLAP_MS = 30_000;
/** For so many rounds, what a site has shown of itself is not tried again. */
const REMEMBERED_ROUNDS = 100;
const LEAST_SWEPT = 20;
const MOST_UNREAD = 1000;

type Position = NonNullable<SearchState['position']>;

/** The search has not shown all that changed, so the round must read everything. */
class Unreliable extends Error {
  constructor(
    message: string,
    readonly lasting: boolean,
  ) {
    super(message);
  }
}

export class ChangeSearch {
  /** The incidents in which this round has seen news. Their dates are the latest. */
  private readonly changed = new Set<string>();

  constructor(
    private readonly parts: RoundParts,
    private readonly reader: Reader,
    private readonly started: number,
    public state: SearchState,
  ) {}

  /** Returns false where the round has to read everything after all. */
  async run(live: number): Promise<boolean> {
    const { position, resting = 0, crowded = 0 } = this.state;
    this.state = {
      ...this.state,
      position: undefined,
      resting: Math.max(0, resting - 1),
      crowded: Math.max(0, crowded - 1),
    };
    const { clock } = this.parts.database;
    const clockIsSteady =
      position && position.since <= this.started && clock.endOf(0, position.since) === position.since;
    if (!position || !clockIsSteady || live <= BATCH) return false;
    try {
      const reached = await this.searchFrom(position, live);
      this.state = { ...this.state, position: reached, failed: false };
      return true;
    } catch (error) {
      this.giveUp(error);
      return false;
    }
  }

  /** After a round that has read everything: the next can ask what has changed since. */
  async resume(live: number): Promise<void> {
    const { database } = this.parts;
    const { seen, failed, absent } = this.reader;
    if (live <= BATCH || this.state.resting || failed.size > MOST_UNREAD || seen <= failed.size + absent.size) return;
    try {
      const sample = this.changed.size > 0 ? [...this.changed] : await witnesses(database, SAMPLE, 0);
      const reached = await lastChangeAmong(this.reader.use, sample, database.now());
      if (reached === undefined) throw new Unreliable(`It does not go by '${MODIFIED_DATE}'.`, true);
      this.state = { ...this.state, position: { since: this.started, aheadMs: reached - database.now() } };
    } catch (error) {
      this.giveUp(error);
    }
  }

  private giveUp(error: unknown): void {
    if (!(error instanceof Unreliable || error instanceof RemedyError)) throw error;
    if (this.parts.remedy.outage) throw new Interrupted();
    const lasts = this.state.failed || (error instanceof Unreliable ? error.lasting : isRefusal(error));
    this.state = { ...this.state, failed: true, resting: lasts ? REMEMBERED_ROUNDS : 0 };
    this.parts.log.warn(`The search for changed incidents will not do, so all are read. ${error.message}`);
  }

  private async searchFrom(position: Position, live: number): Promise<Position> {
    const { database } = this.parts;
    const recent = byDate(MODIFIED_DATE, '>=', position.since + position.aheadMs - OVERLAP_MS);
    // With few others, reading them costs nothing. With many, the search is for everybody's, unless the site is too busy.
    const others = await notKnownAsSubmitted(
      database,
      this.account,
      this.state.crowded ? live : BATCH - LEAST_SWEPT + 1,
    );
    const forAll = !this.state.crowded && others.length > BATCH - LEAST_SWEPT;

    const swept = await this.readByNumber(forAll ? [] : others, live);
    const found = (forAll && (await this.search(recent, live, BATCH))) || (await this.searchOwn(recent, live, forAll));
    const missed = swept.find((number) => !found.has(number));
    if (missed !== undefined) {
      this.changed.clear();
      this.changed.add(missed);
      throw new Unreliable(`It has missed a change to ${missed}.`, false);
    }
    return { since: this.started, aheadMs: await this.measuredAgain(position, found) };
  }

  /** Returns those of the sweep that had changed, which the search must find too. */
  private async readByNumber(others: readonly string[], live: number): Promise<string[]> {
    const { parts, reader } = this;
    const noted = await incidentsWithNotes(parts, reader.use, live);
    if (!noted) throw new Unreliable("Agents' notes cannot be listed for the whole site.", true);
    await reader.read(await this.tracked(noted));

    const wanted = new Set([
      ...others,
      ...(await this.tracked(this.state.unread ?? [])),
      ...(await incidentsInQuestion(parts.database)),
      ...(await awaitingResolution(parts)),
    ]);
    const size = Math.max(LEAST_SWEPT, BATCH - wanted.size);
    const next = await liveIncidents(parts.database, this.state.swept ?? '', size);
    this.state = { ...this.state, swept: next.length < size ? '' : next.at(-1) };
    const sweep =
      next.length < size ? [...next, ...(await liveIncidents(parts.database, '', LEAST_SWEPT))].slice(0, size) : next;

    const onlySwept = sweep.filter((number) => !wanted.has(number));
    const known = await knownIncidents(parts.database, onlySwept);
    const observed = await reader.read(unique([...wanted, ...sweep]), false);
    if (observed.length === 0)
      throw new Unreliable('The account sees none of the incidents that were asked for.', false);
    // How many have vanished together is what tells a deletion from a lost permission, and only a whole round counts them.
    const absent = [...(await knownIncidents(parts.database, [...reader.absent])).values()];
    const vanished = absent.find(
      ({ status, absentSince }) => status !== '' && !isFinal(status) && absentSince === undefined,
    );
    if (vanished) throw new Unreliable(`${vanished.number} cannot be seen.`, false);
    return observed.filter((now) => hasNews(known.get(now.number), now)).map(({ number }) => number);
  }

  private async searchOwn(recent: string, live: number, turnedOutCrowded: boolean): Promise<Set<string>> {
    const { database } = this.parts;
    const submitted = bySubmitter(this.account);
    const mark = (numbers: readonly string[]): Promise<void> =>
      database.exclusive((tx) => markSubmitted(tx, numbers, this.account));
    const read: string[] = [];
    if (turnedOutCrowded) {
      this.state = { ...this.state, crowded: REMEMBERED_ROUNDS };
      for (const batch of chunks(await notKnownAsSubmitted(database, this.account, live), BATCH)) {
        const ours = await this.reader.use((remedy) => remedy.getMany(batch, { condition: submitted, fields: [] }));
        await mark(pluck(ours, 'number'));
      }
      read.push(...(await notKnownAsSubmitted(database, this.account, live)));
      await this.reader.read(read, false);
    }
    const found = await this.search(`${recent} AND ${submitted}`, live, live);
    if (!found) throw new Unreliable('It finds more than there are open incidents.', false);
    for (const batch of chunks([...found], 10 * BATCH)) await mark(batch);
    return new Set([...found, ...read]);
  }

  /** Takes in what matches, and returns those that we track. `undefined` once more than `mostOthers` are not among them. */
  private async search(qualification: string, live: number, mostOthers: number): Promise<Set<string> | undefined> {
    const { database, rules } = this.parts;
    const [listed, found] = [new Set<string>(), new Set<string>()];
    let first: string | undefined;
    // A server can cut a page short without saying so. A page is the last only if it has shown that it allows more.
    for (let start = 0; listed.size - found.size <= mostOthers && start <= 2 * live + mostOthers;) {
      const at = database.now();
      const page = await this.reader.use((remedy) =>
        remedy.search(qualification, BATCH, { start, fields: fieldsToRead(rules) }),
      );
      if (page.length === 0) return found;
      if (page[0]?.number === first && page.length === start)
        throw new Unreliable('Each page starts at the beginning.', true);
      first ??= page[0]?.number;

      const known = await knownIncidents(database, pluck(page, 'number'));
      const ours = page.filter(({ number }) => isFollowed(known.get(number)));
      for (const incident of page) listed.add(incident.number);
      for (const incident of ours) found.add(incident.number);
      for (const incident of ours)
        if (hasNews(known.get(incident.number), { ...incident, at })) this.changed.add(incident.number);
      await this.reader.take(ours, at);
      if (page.length < this.reader.longestList) return found;
      start += page.length;
    }
    return undefined;
  }

  /** Remedy's clock was measured on a change of unknown age. A fresh one brings the overlap down to its size. */
  private async measuredAgain({ since, aheadMs }: Position, found: ReadonlySet<string>): Promise<number> {
    const { database } = this.parts;
    const newest = found.size === 0 ? [] : await ownIncidents(database, database.now());
    const created = newest.filter(({ createdAt }) => createdAt > since).map(({ number }) => number);
    const sample = unique([...created, ...this.changed]);
    if (sample.length === 0) return aheadMs;
    const reached = await lastChangeAmong(this.reader.use, sample, database.now() + aheadMs + OVERLAP_MS / 4, true);
    return Math.max(aheadMs, (reached ?? -Infinity) - database.now());
  }

  private async tracked(numbers: readonly string[]): Promise<string[]> {
    const known = await knownIncidents(this.parts.database, numbers);
    return numbers.filter((number) => isFollowed(known.get(number)));
  }

  private get account(): string {
    return this.parts.settings.values.username.value;
  }
}

function isFollowed(incident: KnownIncident | undefined): boolean {
  return incident !== undefined && (!isFinal(incident.status) || incident.status === DELETED);
}

function hasNews(before: KnownIncident | undefined, now: Observation): boolean {
  return before !== undefined && usualChanges({ before, now }).length > 0;
}

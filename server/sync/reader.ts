import type { Observation } from '../core/delivery.js';
import type { Incident } from '../core/incident.js';
import { Dispatcher } from '../delivery/dispatcher.js';
import type { Uses } from '../delivery/parts.js';
import { queueResolutions } from '../intake/autoResolve.js';
import type { UseRemedy } from '../remedy/client.js';
import { BATCH, type Reading } from '../remedy/readMany.js';
import { chunks } from '../util/collections.js';
import { refresh, storeRead } from './refresh.js';
import { bringLastNotes, bringNotes, bringOwedNotes } from './workNotes.js';

/** The round ends here: another bridge has the duty, or Remedy is away. */
export class Interrupted extends Error {}

export type RoundParts = Uses<'config' | 'database' | 'instance' | 'log' | 'remedy' | 'rules' | 'settings'>;

/** The reads of one sync round, with all that follows from each, and how they went. */
export class Reader {
  readonly absent = new Set<string>();
  readonly failed = new Set<string>();
  seen = 0;
  longestList = 0;
  /** False once some agents' notes may have been left behind. */
  allNotes = true;

  constructor(
    private readonly parts: RoundParts,
    private readonly dispatcher: Dispatcher,
    private readonly stillOnDuty: () => boolean,
  ) {}

  readonly use: UseRemedy = (work) => {
    if (!this.stillOnDuty()) throw new Interrupted();
    return this.parts.remedy.as('background')(work);
  };

  /** Reads these incidents by their numbers, and their agents' notes with them. */
  async read(numbers: readonly string[], withNotes = true): Promise<Observation[]> {
    const observed: Observation[] = [];
    for (const batch of chunks(numbers, BATCH)) {
      const reading = await refresh(this.parts, this.use, batch);
      await this.bring((withNotes ? bringNotes : bringLastNotes)(this.parts, this.use, reading.observed));
      await this.follow(reading.observed);
      this.longestList = Math.max(this.longestList, reading.longestList);
      observed.push(...reading.observed);
      for (const number of reading.absent) this.absent.add(number);
      this.noteFailures(reading.failed);
    }
    return observed;
  }

  /** Takes in what a search that began at `at` has found. */
  async take(incidents: readonly Incident[], at: number): Promise<void> {
    await this.follow(await storeRead(this.parts, incidents, at));
    await this.bring(bringLastNotes(this.parts, this.use, incidents));
  }

  /** Makes up for the last notes that earlier reads failed to bring. */
  catchUp(): Promise<void> {
    return this.bring(bringOwedNotes(this.parts, this.use));
  }

  private async bring(notes: Promise<boolean>): Promise<void> {
    if (!(await notes)) this.allNotes = false;
  }

  private async follow(observed: readonly Observation[]): Promise<void> {
    this.seen += observed.length;
    for (const { number } of observed) for (const set of [this.absent, this.failed]) set.delete(number);
    if (await queueResolutions(this.parts, observed)) this.dispatcher.wake();
  }

  private noteFailures(failed: Reading['failed']): void {
    const [first] = failed;
    if (!first) return;
    if (this.parts.remedy.outage) throw new Interrupted();
    const [number, { message }] = first;
    this.parts.log.warn(`Cannot read ${number}${failed.size > 1 ? ` and ${failed.size - 1} more` : ''}: ${message}`);
    for (const each of failed.keys()) this.failed.add(each);
  }
}

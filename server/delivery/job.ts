import { PRIORITY, type Delivery, type Observation, type OpenWrite } from '../core/delivery.js';
import { isActive, withStatus, type FieldValues, type Incident } from '../core/incident.js';
import type { Setback } from '../core/trouble.js';
import type { Urgency } from '../remedy/gate.js';
import type { Plea } from '../remedy/link.js';
import type { Remedy } from '../remedy/remedy.js';
import { isRefusal } from '../remedy/remedyError.js';
import type { Crowd } from '../store/batches.js';
import type { Lease } from './lease.js';
import type { Uses } from './parts.js';
import { observation, readIncident } from './visibility.js';

/** The delivery has to stand back for now, through no fault of its own. */
export class GiveWay extends Error {}

export type JobParts = Uses<
  'config' | 'database' | 'instance' | 'keys' | 'log' | 'markers' | 'remedy' | 'rules' | 'settings'
>;

/** What a job needs from the bridge that runs it. */
export interface Runner {
  /** Commits the further lanes and the intent. Throws `GiveWay` unless the delivery is first in those lanes. */
  reserve(job: Job, lanes: readonly string[], intent: string | undefined): Promise<void>;
  readonly bridgeid: string | undefined;
  readonly stopping: boolean;
}

/** Deliveries that were claimed together, oldest first, with the intent to write to one incident. */
export interface Gathering extends Crowd {
  readonly deliveries: readonly Delivery[];
}

/** One attempt at a delivery, or at a gathering that begins with it, by one bridge. */
export class Job {
  readonly observed: Observation[] = [];
  readonly startedAt: number;
  uncertain?: OpenWrite;
  /** A create of unknown outcome was not found in time, and may yet turn up as a twin. */
  doubted: boolean;
  /** The write that this attempt has sent, if it has. */
  sent?: { readonly intent: string; readonly at: number };
  /** The incident that the job is busy with, if any. */
  incident?: string;
  /** Set while it waits for a search that may take long. */
  searching = false;
  readonly lanes: Set<string>;
  private intent: string;

  constructor(
    readonly parts: JobParts,
    readonly delivery: Delivery,
    readonly lease: Lease,
    private readonly runner: Runner,
    readonly gathering?: Gathering,
  ) {
    this.intent = gathering?.number ?? '';
    this.startedAt = parts.database.now();
    this.uncertain = delivery.uncertain;
    this.doubted = delivery.trouble?.doubted ?? false;
    this.lanes = new Set(delivery.lanes);
  }

  get deliveries(): readonly Delivery[] {
    return this.gathering?.deliveries ?? [this.delivery];
  }

  /** Whether it is older than the lease. If the database was restored in between, it may have been delivered already. */
  mayRepeat({ createdAt } = this.delivery): boolean {
    return createdAt < this.lease.takenAt;
  }

  /** What a failure at this point concerns. */
  get setback(): Setback {
    return { side: this.sent ? 'write' : 'read', subject: this.incident ?? this.delivery.marker };
  }

  /** Takes the delivery's place in these lanes and, before a write, records what it is about to do. */
  async hold(lanes: readonly string[], intent?: string): Promise<void> {
    const further = lanes.filter((lane) => !this.lanes.has(lane));
    if (further.length === 0 && intent === undefined) return;
    await this.runner.reserve(this, further, intent);
    for (const lane of further) this.lanes.add(lane);
    this.intent = intent ?? this.intent;
  }

  remedy<T>(work: (remedy: Remedy) => Promise<T>): Promise<T> {
    const use = this.parts.remedy.as(this.urgency, this.plea);
    return use((remedy) => {
      if (this.runner.stopping) throw new GiveWay();
      return work(remedy);
    });
  }

  /** Marks `work` as a search for an earlier write. */
  async search<T>(work: () => Promise<T>): Promise<T> {
    this.searching = true;
    try {
      return await work();
    } finally {
      this.searching = false;
    }
  }

  /** `undefined` for an incident that was deleted. */
  read(remedy: Remedy, number: string): Promise<Incident | undefined> {
    return readIncident(this.parts.database, remedy, number, this.observed);
  }

  /** A refusal holds for the incident as it was read. If an agent has moved it on since, the delivery decides again. */
  async modify(remedy: Remedy, incident: Incident, fields: FieldValues): Promise<void> {
    try {
      await remedy.modify(incident, fields, this.guard);
    } catch (error) {
      if (!isRefusal(error) || !this.sent) throw error;
      this.sent = undefined;
      throw (await this.read(remedy, incident.number))?.status === incident.status ? error : new GiveWay();
    }
    const { Status } = fields;
    if (!Status) return;
    const reopenedAt = !isActive(incident.status) && isActive(Status.value) ? this.sent?.at : undefined;
    this.observed.push({ ...observation(withStatus(incident, Status.value), this.parts.database.now()), reopenedAt });
  }

  /** Stops a write once the lease has run out, as it has for a bridge that was frozen. */
  readonly guard = (): void => {
    if (this.runner.bridgeid !== this.lease.bridgeid) throw new GiveWay();
    this.sent ??= { intent: this.intent, at: this.parts.database.now() };
  };

  private get urgency(): Urgency {
    const { priority, trouble } = this.delivery;
    if (this.searching || trouble?.standing === 'own') return 'troubled';
    return priority === PRIORITY.operator ? 'operator' : 'delivery';
  }

  private get plea(): Plea {
    const { priority, attempts, trouble } = this.delivery;
    // An operator's delivery may try a link that is down, but only once.
    if (priority === PRIORITY.operator && attempts === 0) return 'operator';
    return trouble ? 'none' : 'first try';
  }
}

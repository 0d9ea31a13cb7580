import {
  CREATE_INTENT,
  PRIORITY,
  type Attempt,
  type Delivery,
  type Observation,
  type OpenWrite,
} from '../core/delivery.js';
import type { Incident } from '../core/incident.js';
import type { Setback } from '../core/trouble.js';
import type { Slot, UseRemedy } from '../remedy/client.js';
import type { Urgency } from '../remedy/gate.js';
import type { Plea } from '../remedy/link.js';
import type { Batch } from '../store/batches.js';
import type { Lease } from './lease.js';
import type { Uses } from './parts.js';
import { readIncident } from './visibility.js';

/** A call was not made, because the bridge is stopping or has lost its lease. */
export class Aborted extends Error {}

export type DeliveryParts = Uses<
  'config' | 'database' | 'instance' | 'keys' | 'log' | 'markers' | 'remedy' | 'rules' | 'settings'
>;

/** What a claim needs from the bridge that holds it. */
export interface Holder {
  /** Commits the further lanes and the intent. Returns whether the first delivery is first in those lanes. */
  reserve(claim: Claim, lanes: readonly string[], intent: string | undefined): Promise<boolean>;
  readonly bridgeid: string | undefined;
  readonly stopping: boolean;
}

/** The right to work on some deliveries, and the record of what has been sent to Remedy and seen there meanwhile. */
export class Claim {
  readonly first: Delivery;
  readonly startedAt: number;
  readonly observed: Observation[] = [];
  readonly lanes: Set<string>;
  /** The first delivery's open write. */
  uncertain?: OpenWrite;
  /** Its create of unknown outcome was not found in time, and may yet turn up as a duplicate. */
  doubted: boolean;
  /** The last write that was sent, unless Remedy has refused it. */
  sent?: { readonly intent: string; readonly at: number };
  /** A write that the bridge set out to make at that time, and that has not taken effect. `isIntended` marks this claim's own. */
  unapplied?: { readonly number: string; readonly since: number; readonly isIntended?: boolean };
  /** The incident that it is busy with, if any. */
  incident?: string;
  /** Set while it waits for a search that may take long. */
  searching = false;
  /** Counts the calls and the waits. A read is out of date once this has moved on. */
  clock = 0;
  private intent?: string;
  private slot?: Slot;

  /** The deliveries come oldest first. Several come as a `batch`. Without `held`, it is a preview. */
  constructor(
    readonly parts: DeliveryParts,
    readonly deliveries: readonly [Delivery, ...Delivery[]],
    readonly held?: { readonly lease: Lease; readonly holder: Holder },
    readonly batch?: Batch,
  ) {
    [this.first] = deliveries;
    this.startedAt = parts.database.now();
    this.lanes = new Set(this.first.lanes);
    this.uncertain = this.first.uncertain;
    this.doubted = this.first.trouble?.doubted ?? false;
    this.intent = batch?.number;
  }

  get isPreview(): boolean {
    return this.held === undefined;
  }

  /** Whether it is older than the lease. If the database was restored in between, it may have been delivered already. */
  mayRepeat({ createdAt }: Delivery): boolean {
    return createdAt < (this.held?.lease.takenAt ?? 0);
  }

  /** What a failure at this point concerns. */
  get setback(): Setback {
    return { side: this.sent ? 'write' : 'read', subject: this.incident ?? this.first.marker };
  }

  /** Takes a place in these lanes and commits what it is about to write. False means that it has to give way. */
  async reserve(lanes: readonly string[], intent?: string): Promise<boolean> {
    const further = lanes.filter((lane) => !this.lanes.has(lane));
    if (!this.held || (further.length === 0 && (intent ?? this.intent) === this.intent)) return true;
    this.releaseSlot();
    if (!(await this.held.holder.reserve(this, further, intent))) {
      // Its earlier write was not found. Were that still open, it would keep its lanes while waiting in another's.
      this.uncertain = undefined;
      return false;
    }
    for (const lane of further) this.lanes.add(lane);
    this.intent = intent ?? this.intent;
    return true;
  }

  /** It keeps its slot from one call to the next, so that no other's call comes between a read and a write. */
  readonly remedy: UseRemedy = async (work) => {
    this.clock++;
    this.slot ??= await this.parts.remedy.slot(this.urgency, this.plea);
    return this.slot.use((remedy) => {
      if (this.held?.holder.stopping) throw new Aborted();
      return work(remedy);
    });
  };

  releaseSlot(): void {
    this.clock++;
    this.slot?.release();
    this.slot = undefined;
  }

  /** Marks `work` as a search for an earlier write. */
  async search<T>(work: () => Promise<T>): Promise<T> {
    this.releaseSlot();
    this.searching = true;
    try {
      return await work();
    } finally {
      this.releaseSlot();
      this.searching = false;
    }
  }

  /** `undefined` for an incident that was deleted. */
  read(number: string): Promise<Incident | undefined> {
    return this.remedy((remedy) => readIncident(this.parts.database, remedy, number, this.observed));
  }

  /** Stops a write once the lease has run out, as it has for a bridge that was frozen. */
  readonly guard = (): void => {
    if (!this.held || this.held.holder.bridgeid !== this.held.lease.bridgeid) throw new Aborted();
    this.sent ??= { intent: this.intent ?? CREATE_INTENT, at: this.parts.database.now() };
  };

  private get urgency(): Urgency {
    const { priority, trouble } = this.first;
    if (this.searching || trouble?.standing === 'own') return 'troubled';
    return priority === PRIORITY.operator ? 'operator' : 'delivery';
  }

  private get plea(): Plea {
    const { priority, attempts, trouble } = this.first;
    // An operator's delivery may try a link that is down, but only once.
    if (priority === PRIORITY.operator && attempts === 0) return 'operator';
    return trouble ? 'none' : 'first try';
  }
}

/** A claim that has ended, with what became of each of its deliveries. */
export interface Ended {
  readonly claim: Claim;
  readonly attempts: readonly Attempt[];
}

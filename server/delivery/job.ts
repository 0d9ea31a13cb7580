import { PRIORITY, type Delivery, type Observation } from '../core/delivery.js';
import { DELETED, type Incident } from '../core/incident.js';
import type { Remedy } from '../remedy/remedy.js';
import type { Context } from './context.js';

/** The delivery has to stand back for now, through no fault of its own. */
export class GiveWay extends Error {}

/** What a job needs from the bridge that runs it. */
export interface Runner {
  /** Commits the further lanes and the intent. Throws `GiveWay` unless the delivery is first in those lanes. */
  reserve(job: Job, lanes: readonly string[], intent: string | undefined): Promise<void>;
  readonly bridgeid: string | undefined;
  readonly stopping: boolean;
}

/** One attempt at a delivery, by one bridge. */
export class Job {
  readonly observed: Observation[] = [];
  uncertain: Delivery['uncertain'];
  /** The write that this attempt has sent, if it has. */
  sent?: string;
  private intent?: string;
  private readonly lanes: Set<string>;

  constructor(
    readonly context: Context,
    readonly delivery: Delivery,
    readonly bridgeid: string,
    private readonly runner: Runner,
  ) {
    this.uncertain = delivery.uncertain;
    this.lanes = new Set(delivery.lanes);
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
    const { remedy: client } = this.context;
    const { priority, attempts } = this.delivery;
    // An operator's delivery may try a link that is down, but only once.
    const urgent = priority === PRIORITY.operator && (attempts === 0 || !client.link.failure);
    return client.use(urgent ? 'operator' : 'delivery', (remedy) => {
      if (this.runner.stopping) throw new GiveWay();
      return work(remedy);
    });
  }

  /** Stops a write once the lease has run out, as it has for a bridge that was frozen. */
  readonly guard = (): void => {
    if (this.runner.bridgeid !== this.bridgeid) throw new GiveWay();
    this.sent = this.intent;
  };
}

/** What a read that began at `at` showed of an incident. */
export function observation(number: string, incident: Incident | undefined, at: number): Observation {
  return { status: DELETED, assignee: '', group: '', fields: {}, ...incident, number, at };
}

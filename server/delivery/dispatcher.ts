import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CREATE_INTENT, PRIORITY, type Attempt, type Delivery, type Outcome } from '../core/delivery.js';
import { MISSING } from '../core/incident.js';
import type { Transaction } from '../database/database.js';
import { recordIntents, stillHeld } from '../store/attempts.js';
import { claimBatch, type Batch } from '../store/batches.js';
import { claimDue } from '../store/claim.js';
import { enqueue, pack } from '../store/enqueue.js';
import { joinLanes } from '../store/lanes.js';
import { endLease, freeDeliveries } from '../store/leases.js';
import { backlogExceeds } from '../store/progress.js';
import { overtakeSuspects, sharedFault, someSuspects } from '../store/troubles.js';
import { groupBy, isSome, pluck } from '../util/collections.js';
import { parseDuration } from '../util/duration.js';
import type { Log, LogDetails } from '../util/log.js';
import { Loop } from '../util/loop.js';
import { waitFor, within } from '../util/wait.js';
import { Batching } from './batching.js';
import { Capacity } from './capacity.js';
import { Claim, type DeliveryParts, type Ended, type Holder } from './claim.js';
import { deliver } from './deliver.js';
import { loadContext } from './facts.js';
import { isValid, keepLease, type Lease } from './lease.js';
import { recordAttempts } from './recording/attempts.js';
import { duplicateCheckOf } from './steps/duplicateCheck.js';
import { attemptsOf } from './steps/failure.js';

const POLL_MS = 500;
/** Under load turns are apart, so that each has more to commit: the most while Remedy has enough work waiting. */
const TURN_MS = { least: 15, most: 150 };

interface Reservation {
  readonly claim: Claim;
  readonly lanes: readonly string[];
  readonly intent?: string;
  readonly answer: (granted: boolean) => void;
}

interface Turn {
  readonly lease: Lease;
  readonly freed: number;
  readonly recorded: readonly Ended[];
  readonly granted: ReadonlySet<Reservation>;
  /** Making the claims takes time, so it waits until the lock is free. */
  readonly claimed: () => Claim[];
}

/**
 * Runs deliveries. All database work happens in turns: one transaction records the attempts that have ended, commits
 * the intents of those about to write, and claims more. No slot for a Remedy call is held meanwhile.
 */
export class Dispatcher extends EventEmitter<{ recorded: [readonly Attempt[]] }> implements Holder {
  stopping = false;
  private lease?: Lease;
  private readonly loop: Loop;
  /** From its claim until its outcome is recorded. */
  private readonly claims = new Set<Claim>();
  private ended: Ended[] = [];
  private reservations: Reservation[] = [];
  /** A turn failed, so the database may or may not have taken its claims. */
  private unsure = false;
  private readonly capacity: Capacity;
  private readonly batching = new Batching();

  constructor(private readonly parts: DeliveryParts) {
    super();
    this.setMaxListeners(0);
    this.capacity = new Capacity(parts.config.remedy.concurrency, parts.remedy);
    this.loop = new Loop('The queue', POLL_MS, parts.log, () => this.turn());
  }

  start(): void {
    this.loop.start();
  }

  wake(): void {
    this.loop.wake();
  }

  /** Lets the calls in flight end, records them, and gives everything else back. */
  async stop(): Promise<void> {
    this.stopping = true;
    const patience = 2 * parseDuration(this.parts.config.remedy.timeout) + 5000;
    await waitFor('the calls in flight', () => this.claims.size === 0, patience).catch(() => undefined);
    await within(5000, this.loop.stop());
    const { lease } = this;
    // Without the database, the lease simply runs out.
    if (lease) await this.parts.database.exclusive((tx) => endLease(tx, lease.bridgeid)).catch(() => undefined);
  }

  /** This bridge's ID, while its lease is sure to hold. */
  get bridgeid(): string | undefined {
    return isValid(this.lease, this.parts.database.now()) ? this.lease.bridgeid : undefined;
  }

  /** Whether more deliveries wait than there are slots. Those in trouble do not count. */
  isBusy(): Promise<boolean> {
    const { database, config } = this.parts;
    const searching = [...this.claims].filter((claim) => claim.searching && claim.first.priority !== PRIORITY.troubled);
    return backlogExceeds(database, config.remedy.concurrency + searching.length);
  }

  reserve(claim: Claim, lanes: readonly string[], intent: string | undefined): Promise<boolean> {
    const granted = new Promise<boolean>((answer) => this.reservations.push({ claim, lanes, intent, answer }));
    this.wake();
    return granted;
  }

  private async turn(): Promise<void> {
    const started = performance.now();
    this.parts.remedy.tend();
    const ended = this.ended.splice(0);
    const reservations = this.reservations.splice(0);
    let turn: Turn;
    try {
      turn = await this.parts.database.exclusive((tx) => this.transact(tx, ended, reservations));
    } catch (error) {
      this.ended.unshift(...ended);
      this.reservations.unshift(...reservations);
      this.unsure = true;
      throw error;
    }
    this.unsure = false;
    this.lease = turn.lease;
    if (turn.freed > 0) this.parts.log.warn(`Took over ${turn.freed} deliveries from a bridge whose lease ran out`);
    for (const reservation of reservations) reservation.answer(turn.granted.has(reservation));
    for (const end of ended) this.finish(end, turn.recorded.includes(end));
    if (turn.recorded.length > 0) this.emit('recorded', pluck(turn.recorded, 'attempts').flat());
    this.run(turn.claimed());

    await this.pauseUnderLoad(started);
  }

  private async pauseUnderLoad(started: number): Promise<void> {
    const { concurrency } = this.parts.config.remedy;
    const elapsed = (): number => performance.now() - started;
    const atRemedy = (): number => this.claims.size - this.ended.length - this.reservations.length;
    if (this.claims.size <= concurrency) return;
    while (elapsed() < TURN_MS.least || (elapsed() < TURN_MS.most && atRemedy() > 1.5 * concurrency))
      await sleep(TURN_MS.least);
  }

  private async transact(tx: Transaction, ended: readonly Ended[], reservations: Reservation[]): Promise<Turn> {
    const { lease, freed } = await keepLease(tx, this.lease, ended.length + reservations.length > 0);
    const own = [...this.claims].filter((claim) => claim.held?.lease.bridgeid === lease.bridgeid);
    if (this.unsure) {
      const running = own.flatMap(({ deliveries }) => pluck(deliveries, 'deliveryid'));
      await freeDeliveries(tx, lease.bridgeid, new Set(running));
    }
    // A batch is held or lost as a whole, so its first delivery stands for it.
    const asking = [...ended, ...reservations].map(({ claim }) => claim.first.deliveryid);
    const heldIds = await stillHeld(tx, lease.bridgeid, asking);
    const held = ({ claim }: { claim: Claim }): boolean =>
      claim.held?.lease.bridgeid === lease.bridgeid && heldIds.has(claim.first.deliveryid);

    const recorded = ended.filter(held);
    await this.record(tx, recorded);
    // Whoever took over may have created the incident as well.
    const staleCreates = ended.filter((end) => !held(end) && end.claim.sent?.intent === CREATE_INTENT);
    const checks = staleCreates.map(({ claim }) => pack(duplicateCheckOf(claim)));
    await enqueue(tx, checks);

    const granted = new Set<Reservation>();
    for (const reservation of reservations.filter(held)) {
      const { claim, lanes } = reservation;
      if (lanes.length === 0 || (await joinLanes(tx, claim.first.deliveryid, lanes))) granted.add(reservation);
    }
    const intents = reservations.filter(held).flatMap((reservation) => {
      const intent = granted.has(reservation) ? reservation.intent : null;
      return intent === undefined ? [] : [{ deliveryid: reservation.claim.first.deliveryid, intent }];
    });
    await recordIntents(tx, intents);
    const staying = [...this.claims].filter((claim) => !ended.some((end) => end.claim === claim));
    const claimed = this.stopping ? () => [] : await this.claimMore(tx, lease, recorded, staying);
    return { lease, freed, recorded, granted, claimed };
  }

  /** A batch takes the place of the claim that it follows, so it needs no capacity of its own. */
  private async claimMore(tx: Transaction, lease: Lease, ended: Ended[], staying: Claim[]): Promise<() => Claim[]> {
    const { parts } = this;
    const batches: { batch: Batch; unpack: () => Delivery[] }[] = [];
    for (const batch of await this.batching.behind(tx, parts.rules, ended)) {
      batches.push({ batch, unpack: await claimBatch(tx, lease.bridgeid, batch) });
    }
    const singles = await claimDue(tx, lease.bridgeid, this.capacity.beside(staying));
    const claimOf = (deliveries: readonly Delivery[], batch?: Batch): Claim[] =>
      isSome(deliveries) ? [new Claim(parts, deliveries, { lease, holder: this }, batch)] : [];
    return () => [
      ...batches.flatMap(({ batch, unpack }) => claimOf(unpack(), batch)),
      ...singles().flatMap((delivery) => claimOf([delivery])),
    ];
  }

  /** Lets this turn's successes speak against earlier failures, records its attempts, and sees who is at fault now. */
  private async record(tx: Transaction, ended: readonly Ended[]): Promise<void> {
    const attempts = ended.flatMap((end) => end.attempts);
    const suspected = (await someSuspects(tx)).length > 0;
    const successes = {
      write: ended.filter((end) => end.claim.sent && end.attempts.every(({ outcome }) => outcome.state === 'done')),
      read: ended.filter(({ claim }) => claim.observed.some(({ at, status }) => at > 0 && status !== MISSING)),
    };
    for (const side of ['write', 'read'] as const) {
      const starts = successes[side].map(({ claim }) => claim.startedAt);
      if (suspected && starts.length > 0) await overtakeSuspects(tx, side, Math.max(...starts));
    }
    await recordAttempts(tx, this.parts, ended);

    const { remedy, log } = this.parts;
    const fault = suspected || attempts.some(({ outcome }) => outcome.setback) ? await sharedFault(tx) : undefined;
    if (fault && !remedy.sharedFault) log.warn(`Remedy is taken to be at fault. ${fault}`);
    if (!fault && remedy.sharedFault) log.info('Remedy is no longer taken to be at fault');
    remedy.sharedFault = fault;
  }

  /** The single deliveries of a turn share one load of facts. */
  private run(claims: readonly Claim[]): void {
    for (const together of groupBy(claims, ({ batch }) => batch).values()) {
      const facts = loadContext(this.parts, pluck(together, 'deliveries').flat());
      for (const claim of together) {
        this.claims.add(claim);
        void deliver(claim, facts).then((result) => {
          this.ended.push({ claim, attempts: attemptsOf(claim, result) });
          this.wake();
        });
      }
    }
  }

  private finish({ claim, attempts }: Ended, recorded: boolean): void {
    this.claims.delete(claim);
    for (const { delivery, outcome } of attempts) {
      const details = { delivery: delivery.deliveryid, kind: delivery.kind, eventid: delivery.eventid };
      if (recorded) logOutcome(this.parts.log, outcome, details);
      else this.parts.log.warn('Not recording an attempt: the delivery is no longer held by this bridge', details);
    }
  }
}

function logOutcome(log: Log, outcome: Outcome, details: LogDetails): void {
  if (outcome.state === 'done') {
    const { action, reason, number } = outcome;
    log.info(`${action}: ${reason}`, { ...details, action, incident: number });
  } else if (outcome.state === 'failed') log.error(`failed: ${outcome.reason}`, details);
  else if (outcome.state === 'held') log.info(`held: ${outcome.reason}`, details);
  else if (outcome.reason)
    log.warn(
      `${outcome.uncertain?.refused === false ? 'outcome unknown' : 'to be retried'}: ${outcome.reason}`,
      details,
    );
}

// The step "record": stores how attempts have ended, and lets the next in each lane go.
import { deliveryIdsOf, laneOf, type Attempt } from '../../core/delivery.js';
import type { Transaction } from '../../database/database.js';
import { markUnreported, updateDeliveries, withEarlierWaiting } from '../../store/attempts.js';
import { noteCreates, uncountCreates } from '../../store/creations.js';
import { storeValues, type Value } from '../../store/details.js';
import { enqueue, hurryLanes, pack } from '../../store/enqueue.js';
import { noteFindings } from '../../store/findings.js';
import { keepToLane, releaseLanes } from '../../store/lanes.js';
import { lanesWithOperator } from '../../store/progress.js';
import { storeSuppressions } from '../../store/suppressions.js';
import { recordTroubles } from '../../store/troubles.js';
import { pluck } from '../../util/collections.js';
import type { Ended } from '../claim.js';
import type { Uses } from '../parts.js';
import { disownChanges } from './observations.js';
import { recordTickets } from './tickets.js';

export async function recordAttempts(
  tx: Transaction,
  parts: Uses<'config' | 'rules'>,
  ended: readonly Ended[],
): Promise<void> {
  if (ended.length === 0) return;
  const attempts = await behindRetries(tx, pluck(ended, 'attempts').flat());
  const observed = ended.flatMap(({ claim }) => claim.observed);
  await updateDeliveries(tx, attempts);
  await recordTroubles(tx, attempts);
  const unapplied = ended.flatMap(({ claim }) => claim.unapplied ?? []);
  await disownChanges(tx, unapplied);
  await recordTickets(tx, attempts, observed, parts.config.sync.readNew);
  await recordResults(tx, attempts);
  if (parts.rules.hasFloodRule) await recordCreates(tx, attempts);
  if (parts.rules.gather?.everyMs) await recordPeriods(tx, ended);

  await releaseLanes(
    tx,
    deliveryIdsOf(attempts),
    deliveryIdsOf(attempts.filter(({ outcome }) => outcome.state !== 'again')),
  );
  await markUnreported(tx, deliveryIdsOf(attempts.filter(({ outcome }) => outcome.reason !== undefined)));
}

/** A recovery or update that found no incident goes again if its problem's delivery was retried while it ran. */
async function behindRetries(tx: Transaction, attempts: readonly Attempt[]): Promise<Attempt[]> {
  const foundNone = ({ delivery: { kind }, outcome }: Attempt): boolean =>
    (kind === 'recovery' || kind === 'update') && outcome.state === 'done' && outcome.action === 'nothing';
  const overtakers = await withEarlierWaiting(tx, deliveryIdsOf(attempts.filter(foundNone)));
  return attempts.map(({ delivery, outcome }) => ({
    delivery,
    outcome: overtakers.has(delivery.deliveryid) ? { state: 'again', due: 0 } : outcome,
  }));
}

async function recordResults(tx: Transaction, attempts: readonly Attempt[]): Promise<void> {
  const done = attempts.flatMap(({ delivery, outcome }) =>
    outcome.state === 'done' ? { ...delivery, ...outcome } : [],
  );
  const suppressions = done.flatMap(({ eventid, suppressedBy: rule }) => (rule === undefined ? [] : { eventid, rule }));
  await storeSuppressions(tx, suppressions);
  // Zabbix sends nothing more for an escalation that it has cancelled, and may have done so before a redelivery.
  const cancelled = done.filter(({ kind, redelivery }) => kind === 'cancelled' || redelivery);
  await noteFindings(tx, 'recoveryOwed', cancelled);
  await enqueue(tx, done.flatMap(({ followUp }) => followUp ?? []).map(pack));
}

/** A create counts towards the flood rule's limit from when it is done, and while it may yet turn up. */
async function recordCreates(tx: Transaction, attempts: readonly Attempt[]): Promise<void> {
  const made = attempts.flatMap(({ delivery: { deliveryid }, outcome }) =>
    outcome.state === 'done' && outcome.counted ? { deliveryid, hash: outcome.counted } : [],
  );
  const hasMadeNone = ({ outcome }: Attempt): boolean =>
    outcome.state === 'done' ? outcome.action !== 'create' : (outcome.uncertain?.refused ?? true);
  await noteCreates(tx, made);
  await uncountCreates(tx, deliveryIdsOf(attempts.filter(hasMadeNone)));
}

/** For `gather.every`: a note starts the next period, and a delivery that has been given a place leaves its other lanes. */
async function recordPeriods(tx: Transaction, ended: readonly Ended[]): Promise<void> {
  const notes: Value[] = [];
  const lanes: string[] = [];
  for (const { claim, attempts } of ended) {
    for (const { delivery, outcome } of attempts) {
      if (outcome.state === 'done' && outcome.action !== 'create' && outcome.number) {
        notes.push({ number: outcome.number, kind: 'noted', value: { began: claim.startedAt, ended: tx.now() } });
      } else if (outcome.state === 'again' && outcome.place) {
        const lane = laneOf('incident', outcome.place.number);
        await keepToLane(tx, [delivery.deliveryid], lane);
        lanes.push(lane);
      }
    }
  }
  await storeValues(tx, notes);
  await hurryLanes(tx, await lanesWithOperator(tx, lanes));
}

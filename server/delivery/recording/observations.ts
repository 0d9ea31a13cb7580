// Stores what reads of Remedy have shown.
import { isChange, lastChange } from '../../core/answers/lastChange.js';
import type { Observation } from '../../core/delivery.js';
import { DELETED, isFinal, MISSING } from '../../core/incident.js';
import type { Transaction } from '../../database/database.js';
import { noteAbsent, notePresent, restoreKeys } from '../../store/absences.js';
import { forgetDetails, storePriorities, storeValues, type Value } from '../../store/details.js';
import { knownIncidents, updateIncidents } from '../../store/incidents.js';
import { indexBy, pluck } from '../../util/collections.js';
import { announce, type Read } from './changeDetection.js';

/** Stores what was read of incidents that we keep track of, unless a later read is stored already, and queues any change for their events. */
export async function observeIncidents(
  tx: Transaction,
  observed: readonly Observation[],
  watch: readonly string[] = [],
): Promise<void> {
  const reads = observed.filter(({ at }) => at > 0).sort((a, b) => a.at - b.at);
  const latest = indexBy(reads, ({ number }) => number);
  const known = await knownIncidents(tx, [...latest.keys()]);
  const fresh = [...latest.values()].flatMap((now) => {
    const before = known.get(now.number);
    // A read from the future was made by a clock that has been set back.
    const outdated = before && before.checkedAt > now.at && before.checkedAt <= tx.now() + 1000;
    return before && !outdated ? [{ before, now }] : [];
  });
  const news = fresh
    .filter(({ now }) => now.status !== MISSING)
    .map(({ before, now }) => ({ before, now, change: lastChange(before, now.status, tx.now()) }));
  const updated = news.map(({ before, now: { status, assignee, group, at }, change }) => {
    return { ...before, status, assignee, group, checkedAt: at, change };
  });
  await updateIncidents(tx, updated);
  const moved = news.filter(({ before, now }) => isChange(before.status, now.status));
  const moves = moved.map(({ now, change }): Value => ({ number: now.number, kind: 'move', value: change }));
  await storeValues(tx, moves);
  await forgetDetails(tx, 'want', numbersOf(moved.filter(({ before }) => before.intended)));
  await storePriorities(tx, pluck(news, 'now'));
  await announce(tx, news, watch);
  await trackAbsences(tx, fresh);
}

function numbersOf(reads: readonly Read[]): string[] {
  return reads.map(({ now }) => now.number);
}

async function trackAbsences(tx: Transaction, reads: readonly Read[]): Promise<void> {
  const isAbsent = ({ now }: Read): boolean => now.status === MISSING || now.status === DELETED;
  const seen = reads.filter((read) => !isAbsent(read));
  await noteAbsent(tx, numbersOf(reads.filter((read) => isAbsent(read) && !isFinal(read.before.status))));
  await notePresent(tx, numbersOf(seen.filter(({ before }) => before.absentSince !== undefined)));
  await restoreKeys(tx, numbersOf(seen.filter(({ before }) => before.status === DELETED)));
}

/** The bridge had set out to write to these incidents, and did not. Any change of their status since is a person's. */
export async function disownChanges(
  tx: Transaction,
  writes: readonly { number: string; since: number }[],
): Promise<void> {
  const numbers = pluck(writes, 'number');
  const known = await knownIncidents(tx, numbers);
  const mistaken = writes.flatMap(({ number, since }): Value | [] => {
    const { change } = known.get(number) ?? {};
    return change?.by === 'bridge' && change.before > since
      ? { number, kind: 'move', value: { ...change, by: 'person' } }
      : [];
  });
  await storeValues(tx, mistaken);
  await forgetDetails(tx, 'want', numbers);
}

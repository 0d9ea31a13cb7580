// Stores what reads of Remedy have shown.
import type { Observation } from '../../core/delivery.js';
import { DELETED, isActive, isFinal, MISSING, RESOLVED } from '../../core/incident.js';
import type { Transaction } from '../../database/database.js';
import { upsertRows } from '../../database/insert.js';
import { noteAbsent, notePresent, restoreKeys } from '../../store/absences.js';
import { storePriorities } from '../../store/details.js';
import { knownIncidents, type KnownIncident } from '../../store/incidents.js';
import { indexBy } from '../../util/collections.js';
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
  const news = fresh.filter(({ now }) => now.status !== MISSING);
  const rows = news.map(({ before, now }) => ({
    ...{ externalid: now.number, status: now.status, assignee: now.assignee, assigned_group: now.group },
    ...{ live: Number(!isFinal(now.status)), checked: now.at, resolved: phaseSince(before, now) ?? null },
    ...{ imported: Number(before.imported), created: before.createdAt },
  }));
  await upsertRows(tx, 'remedy_incident', ['externalid'], rows, ['imported', 'created']);
  await storePriorities(
    tx,
    news.map(({ now }) => now),
  );
  await announce(tx, news, watch);
  await trackAbsences(tx, fresh);
}

async function trackAbsences(tx: Transaction, reads: readonly Read[]): Promise<void> {
  const numbersOf = (some: readonly Read[]): string[] => some.map(({ now }) => now.number);
  const isAbsent = ({ now }: Read): boolean => now.status === MISSING || now.status === DELETED;
  const seen = reads.filter((read) => !isAbsent(read));
  await noteAbsent(tx, numbersOf(reads.filter((read) => isAbsent(read) && !isFinal(read.before.status))));
  await notePresent(tx, numbersOf(seen.filter(({ before }) => before.absentSince !== undefined)));
  await restoreKeys(tx, numbersOf(seen.filter(({ before }) => before.status === DELETED)));
}

function phaseSince(before: KnownIncident, now: Observation): number | undefined {
  if (now.reopenedAt !== undefined) return now.reopenedAt;
  if (now.status === RESOLVED && now.resolvedAt !== undefined) return now.resolvedAt;
  if (now.status === before.status)
    return before.phaseSince ?? (isActive(now.status) ? undefined : before.checkedAt || now.at);
  // To vanish and to return are nobody's decisions.
  const unchanged =
    now.status === DELETED || (isActive(now.status) && (isActive(before.status) || before.status === DELETED));
  return unchanged ? before.phaseSince : now.at;
}

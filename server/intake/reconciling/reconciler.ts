// The standing comparison of Zabbix's problems with the incidents. It calls neither Remedy nor Zabbix's API. Every bridge
// makes it: what it queues has a marker that follows from the problem, so nothing is queued twice.
import { whyHeldBack } from '../../core/answers/heldBack.js';
import { endOf, isOver } from '../../core/answers/when.js';
import type { ProblemFacts } from '../../core/facts.js';
import { Database } from '../../database/database.js';
import { loadFacts } from '../../delivery/facts.js';
import type { Uses } from '../../delivery/parts.js';
import { settleDeliveries } from '../../store/attempts.js';
import { forgetFindings, spentFindings } from '../../store/findings.js';
import { releaseDeliveries } from '../../store/queueAdmin.js';
import { heldDeliveries } from '../../store/reconciling.js';
import { chunks, groupBy } from '../../util/collections.js';
import { parseDuration } from '../../util/duration.js';
import { Loop } from '../../util/loop.js';
import { unattendedProblems, type Unattended } from '../unattended.js';
import { ensureFloor, noteUnsent, unsentProblems } from '../unsent.js';
import { tellOfRecoveries, tellOfResumptions, tellOfStops } from './endings.js';
import { AT_ONCE, type ReconcilerParts } from './ownMessages.js';
import { redeliver } from './stillOpen.js';
import { tellOfCauses } from './symptoms.js';

export class Reconciler {
  readonly loop: Loop;
  /** As of the last comparison. */
  unattended: readonly Unattended[] = [];

  constructor(
    private readonly parts: ReconcilerParts & Uses<'config' | 'log'>,
    private readonly onQueued: () => void,
  ) {
    const intervalMs = Math.max(1000, parseDuration(parts.config.sync.interval));
    this.loop = new Loop('Comparing problems with incidents', intervalMs, parts.log, () => this.compare());
  }

  private async compare(): Promise<number | undefined> {
    const { parts } = this;
    await forgetSpentFindings(parts.database);
    await ensureFloor(parts.database);
    const unsent = await unsentProblems(parts);
    await noteUnsent(parts.database, unsent);
    this.unattended = await unattendedProblems(parts, unsent);
    const queued = [
      await releaseHeld(parts),
      await tellOfResumptions(parts),
      await tellOfStops(parts),
      await tellOfRecoveries(parts),
      await tellOfCauses(parts),
      await redeliver(parts, this.unattended),
    ];
    if (queued.every((count) => count === 0)) return undefined;
    this.onQueued();
    return 1000;
  }
}

async function forgetSpentFindings(database: Database): Promise<void> {
  const spent = groupBy(await spentFindings(database, AT_ONCE), ({ finding }) => finding);
  if (spent.size === 0) return;
  await database.exclusive(async (tx) => {
    for (const [finding, events] of spent) await forgetFindings(tx, finding, events);
  });
}

/** Lets the deliveries go on whose problems Zabbix no longer holds back. Returns how many. */
async function releaseHeld(parts: ReconcilerParts): Promise<number> {
  let released = 0;
  for (const held of chunks(await heldDeliveries(parts.database), AT_ONCE)) {
    const facts = await loadFacts(parts, held);
    const idsOf = (test: (problem: ProblemFacts) => boolean): string[] =>
      held.filter((each) => test(facts.problem(each))).map(({ deliveryid }) => deliveryid);
    const over = idsOf(isOver);
    const free = idsOf((problem) => !endOf(problem) && !whyHeldBack(problem));
    if (over.length + free.length === 0) continue;
    await parts.database.exclusive(async (tx) => {
      await settleDeliveries(tx, over, 'The problem has ended meanwhile.');
      await releaseDeliveries(tx, free);
    });
    released += free.length;
  }
  return released;
}

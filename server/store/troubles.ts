import { deliveryIdsOf, type Attempt } from '../core/delivery.js';
import { afterSetback, NO_TROUBLE, SUSPECTS_OF_A_LINK_FAULT, type Side, type Standing } from '../core/trouble.js';
import type { Sql, Transaction } from '../database/database.js';
import { upsertRows } from '../database/insert.js';
import { column, ids, rowsIn, runIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';

interface Row {
  deliveryid: string;
  side: Side | '';
  subject: string;
  failed: string;
  standing: Standing;
}

/** Stores what the next attempt at each of these deliveries needs to know of this one. */
export async function recordTroubles(tx: Transaction, attempts: readonly Attempt[]): Promise<void> {
  const over = attempts.filter(({ delivery, outcome }) => delivery.trouble && !outcome.trouble);
  await forgetTroubles(tx, deliveryIdsOf(over));
  const troubled = attempts.filter(({ outcome }) => outcome.trouble);
  // Another delivery may have overtaken one of these while it ran.
  const query = 'SELECT deliveryid, side, subject, failed, standing FROM remedy_trouble WHERE deliveryid IN (?)';
  const stored = await rowsIn<Row>(tx, query, ids(deliveryIdsOf(troubled)));
  const rowOf = indexBy(stored, ({ deliveryid }) => deliveryid);
  const rows = troubled.map(({ delivery: { deliveryid }, outcome }) => {
    const { trouble = NO_TROUBLE, setback } = outcome;
    const before = rowOf.get(deliveryid) ?? { side: '', subject: '', failed: 0, standing: NO_TROUBLE.standing };
    const verdict = setback && afterSetback({ ...before, side: before.side || undefined }, setback.side);
    const { side, subject, failed, standing } = verdict ? { ...setback, ...verdict, failed: tx.now() } : before;
    const write = outcome.state === 'done' ? undefined : outcome.uncertain;
    // One that has failed for good is no evidence any more, and gets its whole time again if it is retried.
    const course =
      outcome.state === 'again'
        ? { side, standing, spent: trouble.spentMs, counted: trouble.countedTo ?? null }
        : { side: '', standing: NO_TROUBLE.standing, spent: 0, counted: null };
    const sending = { sent: write?.sentAfter ?? null, refused: write?.refused ? write.since : null };
    return { deliveryid: BigInt(deliveryid), subject, failed, ...course, ...sending, doubted: Number(trouble.doubted) };
  });
  await upsertRows(tx, 'remedy_trouble', ['deliveryid'], rows);
}

export async function forgetTroubles(tx: Transaction, deliveryids: readonly string[]): Promise<void> {
  await runIn(tx, 'DELETE FROM remedy_trouble WHERE deliveryid IN (?)', ids(deliveryids));
}

/** A call that began at `startedAt` has succeeded. A write shows that reads work too. */
export async function overtakeSuspects(tx: Transaction, side: Side, startedAt: number): Promise<void> {
  await tx.run(
    `UPDATE remedy_trouble SET standing = 'overtaken'
     WHERE standing = 'suspect' AND side IN ('read', ?) AND failed NOT BETWEEN ? AND ?`,
    // A failure in the future was timed by a clock that has been set back.
    [side, startedAt + 1, tx.now() + 1000],
  );
}

/** A delivery for each subject that is suspected, as far as it takes to blame the link. */
export function someSuspects(sql: Sql): Promise<string[]> {
  const query = "SELECT MAX(deliveryid) FROM remedy_trouble WHERE standing = 'suspect' GROUP BY subject LIMIT ?";
  return column(sql, query, [SUSPECTS_OF_A_LINK_FAULT]);
}

/** What different deliveries fail with while none succeeds, if they do. */
export async function sharedFault(sql: Sql): Promise<string | undefined> {
  const suspects = await someSuspects(sql);
  if (suspects.length < SUSPECTS_OF_A_LINK_FAULT) return undefined;
  const query = 'SELECT reason FROM remedy_delivery WHERE deliveryid IN (?) LIMIT 1';
  const [example] = await rowsIn<{ reason: string }>(sql, query, ids(suspects));
  return `Different deliveries fail, and none has succeeded since. One says: ${example?.reason}`;
}

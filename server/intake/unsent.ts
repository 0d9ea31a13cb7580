// The open problems of which the bridge has had no word from Zabbix.
import { whyHeldBack } from '../core/answers/heldBack.js';
import type { EventRef, ProblemFacts } from '../core/facts.js';
import { Database } from '../database/database.js';
import { loadFacts } from '../delivery/facts.js';
import type { Uses } from '../delivery/parts.js';
import { noteFindings } from '../store/findings.js';
import { unheardOfProblems } from '../store/reconciling.js';
import { readState, writeState } from '../store/state.js';
import { chunks, indexBy, pluck } from '../util/collections.js';
import { alertsOfEvents, isNotMeant, kindOf } from '../zabbix/alerts.js';
import { lastEventId, readEvents } from '../zabbix/events.js';
import { isMonitored } from '../zabbix/monitoring.js';
import { whyNotSent, type NotSent } from '../zabbix/sending.js';

/** Zabbix makes an alert within seconds. */
const TIME_FOR_ALERT_MS = 10_000;
/** The last event from before a bridge first looked for these. What kept those from being sent is history. */
const FLOOR = 'eventid:floor';

type Parts = Uses<'database' | 'settings'>;

export interface Unsent extends NotSent {
  readonly problem: ProblemFacts;
  /** Zabbix has sent it after all. */
  readonly isAlerted?: boolean;
  /** Set where it should have been sent, and so is unattended: since when that is known. */
  readonly since?: number;
}

/** Why each of these problems, which have no delivery, has none. */
export async function judgeUnsent(parts: Parts, events: readonly EventRef[]): Promise<Unsent[]> {
  const { database, settings } = parts;
  const eventids = pluck(events, 'eventid');
  const facts = await loadFacts(parts, events);
  const problems = [...(await readEvents(database, eventids)).values()];
  const causeOf = await whyNotSent(database, problems, settings.mediatypeids);
  const alerts = (await alertsOfEvents(database, eventids)).filter(
    (alert) =>
      kindOf(alert) === 'problem' && settings.mediatypeids.includes(alert.mediatypeid ?? '') && !isNotMeant(alert),
  );
  const alerted = indexBy(alerts, ({ eventid }) => eventid);
  const floor = await readState(database, FLOOR);

  return problems.map((event): Unsent => {
    const problem = facts.problem(event);
    const heldBack = whyHeldBack(problem);
    const cause = causeOf(event);
    if (alerted.has(event.eventid))
      return {
        problem,
        verdict: 'pending',
        isAlerted: true,
        reason:
          'Zabbix has made an alert. No bridge has read that yet, or it was passed over, or its delivery has been pruned.',
      };
    if (cause.verdict === 'unmeant' || (cause.verdict === 'pending' && !heldBack)) return { problem, ...cause };
    if (heldBack) return { problem, verdict: 'pending', reason: `Zabbix holds the problem back: ${heldBack}.` };
    const seenAt = problem.findings.unsent;
    if (cause.verdict === 'blocked') return { problem, ...cause, since: seenAt ?? database.now() };
    if (seenAt === undefined && floor !== undefined && BigInt(event.eventid) <= BigInt(floor))
      return { problem, verdict: 'unmeant', reason: `It is older than this set-up of the bridge. ${cause.reason}` };
    const isOverdue = seenAt !== undefined && seenAt <= database.now() - TIME_FOR_ALERT_MS;
    return { problem, ...cause, since: isOverdue ? seenAt : undefined };
  });
}

/** Those of Warning or higher, but for the ones that are known not to be meant for Remedy. */
export async function unsentProblems(parts: Parts): Promise<Unsent[]> {
  const unsent: Unsent[] = [];
  for (const events of chunks(await unheardOfProblems(parts.database, isMonitored), 1000)) {
    unsent.push(...(await judgeUnsent(parts, events)));
  }
  return unsent;
}

/** Notes when each was first seen, and which need no further look. */
export async function noteUnsent(database: Database, unsent: readonly Unsent[]): Promise<void> {
  const unmeant = unsent.filter(({ verdict }) => verdict === 'unmeant');
  const fresh = unsent.filter(
    ({ verdict, problem }) => (verdict === 'blocked' || verdict === 'presumed') && !problem.findings.unsent,
  );
  for (const [finding, all] of [
    ['notMeant', unmeant],
    ['unsent', fresh],
  ] as const) {
    for (const some of chunks(all, 1000)) {
      await database.exclusive((tx) => noteFindings(tx, finding, pluck(some, 'problem')));
    }
  }
}

export async function ensureFloor(database: Database): Promise<void> {
  if ((await readState(database, FLOOR)) !== undefined) return;
  const last = await lastEventId(database);
  await database.exclusive((tx) => writeState(tx, FLOOR, last));
}

// What the decision needs to know of an incident beyond its status: when an agent ended it.
import type { Candidate } from '../core/decision.js';
import type { Observation } from '../core/delivery.js';
import { DELETED, isActive, RESOLVED, type Incident } from '../core/incident.js';
import { byDate, byNumber, MODIFIED_DATE } from '../core/qualification.js';
import type { Sql } from '../database/database.js';
import type { Remedy } from '../remedy/remedy.js';
import { isRefusal, RemedyError } from '../remedy/remedyError.js';
import { knownIncidents, type KnownIncident } from '../store/incidents.js';
import { readIncident, requireWitness } from './visibility.js';

export interface Inquiry {
  readonly reopenMs: number;
  /** How often the delivery has failed. */
  readonly attempts: number;
  /** When the problem ended, if it has and if that can matter. */
  endedAt(): Promise<number | undefined>;
  /** Takes what the reads show. */
  readonly observed: Observation[];
}

/** Whether the incident's date field is before a time, or not; `undefined` where Remedy does not say. */
type Ask = (field: string, operator: '<' | '>=', time: number) => Promise<boolean | undefined>;

export const RESOLVED_DATE = 'Last Resolved Date';
/** After so many failed attempts, a refusal for now is taken as the site's answer. */
const ATTEMPTS_AT_HISTORY = 4;

/** Reads an incident for the decision. Its read is the last call made, so that a write can follow at once. */
export async function readCandidate(
  sql: Sql,
  remedy: Remedy,
  number: string,
  { reopenMs, observed, ...inquiry }: Inquiry,
): Promise<{ incident?: Incident; candidate: Candidate }> {
  const first = await readIncident(sql, remedy, number, observed);
  const windowed = first?.status === RESOLVED && reopenMs > 0 && reopenMs < Infinity;
  const endedAt = first && !isActive(first.status) ? await inquiry.endedAt() : undefined;
  if (!first || (!windowed && endedAt === undefined)) {
    return { incident: first, candidate: { number, status: first?.status ?? DELETED } };
  }

  let searched = false;
  // A SOAP reply has no dates, and we may have seen the change late or not at all. A search can tell.
  const ask: Ask = (field, operator, time) => {
    searched = true;
    return askHistory(remedy, number, byDate(field, operator, time), inquiry.attempts);
  };
  const known = (await knownIncidents(sql, [number])).get(number);
  const resolvedAgoMs = windowed ? await resolvedAgo(first, known, sql.now(), reopenMs, ask) : undefined;
  const hasOutlived = async (): Promise<boolean> => endedAt !== undefined && outlived(first, known, endedAt, ask);
  let outlivedProblem = await hasOutlived();
  // An account that sees nothing finds no date either. The read below shows that for a resolved incident.
  if (searched && outlivedProblem && first.status !== RESOLVED) {
    await requireWitness(sql, (work) => work(remedy));
    // Its sight may have come back only just now.
    outlivedProblem = await hasOutlived();
  }
  const incident = searched && first.status === RESOLVED ? await readIncident(sql, remedy, number, observed) : first;
  const status = incident?.status ?? DELETED;
  const ended = status !== DELETED && !isActive(status);
  return { incident, candidate: { number, status, resolvedAgoMs, outlivedProblem: ended && outlivedProblem } };
}

/** Whether the incident meets a condition on its dates; `undefined` where the site does not allow that search. */
export async function askHistory(
  remedy: Remedy,
  number: string,
  condition: string,
  attempts: number,
): Promise<boolean | undefined> {
  const search = async (): Promise<boolean> =>
    (await remedy.search(`${byNumber(number)} AND ${condition}`, 1)).length > 0;
  const lastTry = attempts >= ATTEMPTS_AT_HISTORY;
  const isAnswer = (error: unknown): boolean => error instanceof RemedyError && error.failure.scope === 'call';
  try {
    // The earlier attempts may have failed at something else, so one error is not enough.
    return await search().catch((error: unknown) => {
      if (lastTry && isAnswer(error) && !isRefusal(error)) return search();
      throw error;
    });
  } catch (error) {
    if (isRefusal(error) || (lastTry && isAnswer(error))) return undefined;
    throw error;
  }
}

async function resolvedAgo(
  { resolvedAt }: Incident,
  known: KnownIncident | undefined,
  now: number,
  reopenMs: number,
  ask: Ask,
): Promise<number> {
  const ago = now - (resolvedAt ?? (known?.status === RESOLVED ? known.phaseSince : undefined) ?? now);
  if (resolvedAt !== undefined || ago > reopenMs) return ago;
  return (await ask(RESOLVED_DATE, '<', now - reopenMs)) ? Infinity : ago;
}

/** Whether the incident got its present status when the problem had ended. In doubt it did, so the decision stands. */
async function outlived(
  { status, resolvedAt }: Incident,
  known: KnownIncident | undefined,
  endedAt: number,
  ask: Ask,
): Promise<boolean> {
  // What we saw ourselves does not depend on Remedy's clock.
  if (known && known.status !== '' && isActive(known.status) && known.checkedAt >= endedAt) return true;
  if (status === RESOLVED && resolvedAt !== undefined) return resolvedAt >= Math.floor(endedAt / 1000) * 1000;
  const seenBefore = known?.status === status && (known.phaseSince ?? known.checkedAt) < endedAt;
  // It may have been reopened and resolved again since.
  if (seenBefore) return status === RESOLVED && (await ask(RESOLVED_DATE, '>=', endedAt)) === true;
  const before = await ask(status === RESOLVED ? RESOLVED_DATE : MODIFIED_DATE, '<', endedAt);
  // One that we no longer track ended long ago.
  return before === undefined ? known !== undefined : !before;
}

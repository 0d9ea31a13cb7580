// May this delivery overturn the last ending or reopening of an incident?
import type { Delivery } from '../delivery.js';
import type { ProblemFacts, StatusChange } from '../facts.js';
import { beganAt, endOf } from './when.js';

/** A delivery that is first tried within this time has not waited in the queue. */
const PROMPT_MS = 3000;

/** What a delivery acts on. */
export interface Cause {
  /** It overturns only a decision from before this time. */
  readonly at: number;
  /** It has not waited, so a decision that no read has shown to be newer is older. */
  readonly isPrompt?: boolean;
  /** Its problem has overturned an ending already. */
  readonly isSpent?: boolean;
  /** What it is, for a reason such as "…, and this does not reopen it". */
  readonly name: string;
}

type Request = Pick<Delivery, 'kind' | 'createdAt' | 'attempts'>;

/** `isOnIncident` says that the people who work on the problem's incident have heard of the problem. */
export function causeOf(delivery: Request, problem: ProblemFacts, isOnIncident: boolean, now: number): Cause {
  const { kind, createdAt, attempts } = delivery;
  const end = endOf(problem);
  // Where nothing shows when it ended, it may have done so at once.
  const endedAt = end ? Math.min(end.earliest ?? beganAt(problem) ?? createdAt, now) : Infinity;
  const isPrompt = attempts === 0 && now - createdAt < PROMPT_MS;
  const ended = 'a problem that had ended before';
  if (kind === 'manual') {
    const at = isOnIncident ? createdAt : Math.max(createdAt, endedAt);
    return { at, isPrompt, name: 'a request from before that' };
  }
  // No decision covers a problem that nobody has heard of, for as long as that problem lasts.
  if (!isOnIncident) return { at: endedAt, name: ended };

  const isSpent = (problem.findings.overturned ?? Infinity) < createdAt;
  if (end) return { at: Math.min(createdAt, endedAt), isSpent, name: ended };
  return { at: createdAt, isPrompt, isSpent, name: 'a message from before that' };
}

/** What the delivery is, if the change stands against it. The bridge's own changes never do. */
export function whyChangeStands(cause: Cause, change: StatusChange | undefined): string | undefined {
  if (!change || change.by === 'bridge') return undefined;
  if (cause.isSpent) return 'a problem that has overturned such a decision before';
  const isNewer = cause.at > change.before || (cause.isPrompt && cause.at > change.after);
  return isNewer ? undefined : cause.name;
}

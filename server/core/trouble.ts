// Whose fault a failure is. One failure proves nothing: what counts is how other deliveries fare meanwhile.

export type Side = 'read' | 'write';

/**
 * - `suspect`: it has failed, and nothing like it has succeeded since. Two suspects make it the link's fault.
 * - `overtaken`: something like it has succeeded since.
 * - `own`: it has failed again after that, so its failures say nothing about the link.
 */
export type Standing = 'suspect' | 'overtaken' | 'own';

export const SUSPECTS_OF_A_LINK_FAULT = 2;

export interface Setback {
  readonly side: Side;
  /** The incident, or for a create the delivery's marker. Deliveries that fail over one incident count once. */
  readonly subject: string;
}

export interface Verdict {
  readonly standing: Standing;
  readonly side?: Side;
}

/** What a delivery carries from one failed attempt to the next. */
export interface Trouble extends Verdict {
  /** How much of its time for retries is used up. */
  readonly spentMs: number;
  /** Up to when that is counted. Absent while the time does not run. */
  readonly countedTo?: number;
  /** It has sent a create of unknown outcome, which may yet turn up as a twin. */
  readonly doubted: boolean;
}

export const NO_TROUBLE: Trouble = { standing: 'overtaken', spentMs: 0, doubted: false };

/** Returns `undefined` where the failure adds nothing: a read that fails on the way to a write that has failed. */
export function afterSetback(before: Verdict, side: Side): Required<Verdict> | undefined {
  if (before.side === 'write' && side === 'read') return undefined;
  return { side, standing: before.side === side && before.standing !== 'suspect' ? 'own' : 'suspect' };
}

/** Counts the time since the last attempt, if it ran then and runs now. A longer gap than `longestMs` was no retrying. */
export function countTime(trouble: Trouble, now: number, runs: boolean, longestMs: number): Trouble {
  if (!runs) return { ...trouble, countedTo: undefined };
  const gap = Math.max(0, Math.min(now - (trouble.countedTo ?? now), longestMs));
  return { ...trouble, spentMs: trouble.spentMs + gap, countedTo: now };
}

// Who last ended or reopened this incident, and when? Reads give a span of time, and Remedy's dates can narrow it.
import type { KnownIncident, StatusChange } from '../facts.js';
import { DELETED, isActive, RESOLVED } from '../incident.js';

/** A resolution that Remedy dates within this time of the bridge's own is that one, since the two clocks may differ. */
const CLOCKS_MS = 60_000;

/** The answer after a read that has shown `status`. It is absent for an incident that has always been active. */
export function lastChange(known: KnownIncident | undefined, status: string, now: number): StatusChange | undefined {
  if (known && isChange(known.status, status)) {
    const { intended, checkedAt, createdAt } = known;
    const after = checkedAt || createdAt;
    // The bridge stores what it intends before it writes, so this holds even where the reply was lost.
    const isOwn = intended && !isChange(intended.status, status) && intended.until >= checkedAt;
    return isOwn
      ? { by: 'bridge', after, before: Math.min(now, intended.until) }
      : { by: 'person', after, before: now };
  }
  if (known?.change || isActive(status) || status === DELETED) return known?.change;
  // One that we no longer track ended long ago.
  return { by: 'unknown', after: 0, before: known ? known.checkedAt || now : 0 };
}

/** Whether going from one status to the other ends or reopens an incident. To vanish and to return is nobody's act. */
export function isChange(from: string, to: string): boolean {
  if (from === '' || from === to || to === DELETED) return false;
  return !isActive(to) || !(isActive(from) || from === DELETED);
}

/**
 * For an incident that has ended: the time about which to ask Remedy, where our reads do not show whether the ending
 * came before `instant`. A Resolved incident may have been reopened and resolved again between two reads.
 */
export function doubtAbout(status: string, change: StatusChange, instant: number, now: number): number | undefined {
  const time = change.by === 'bridge' ? Math.max(instant, change.before + CLOCKS_MS) : instant;
  const isClear = time > now || change.after >= time || (status !== RESOLVED && change.before < time);
  return isClear ? undefined : time;
}

/** The change, once Remedy has said whether its date is before `time`. A later one was a person's. */
export function datedBy(change: StatusChange, time: number, isBefore: boolean | undefined, now: number): StatusChange {
  if (isBefore === undefined) return change;
  return isBefore
    ? { ...change, before: Math.min(change.before, time - 1) }
    : { by: 'person', after: time, before: now };
}

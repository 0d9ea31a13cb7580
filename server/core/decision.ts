import { formatDuration } from '../util/duration.js';
import { WARNING, type EventKind } from './event.js';
import { DELETED, isFinal, RESOLVED } from './incident.js';

export type Action = 'create' | 'reopen' | 'note' | 'attach' | 'suppress' | 'resolve' | 'nothing';

export interface Decision {
  readonly action: Action;
  /** The log, the alert's result and `explain` all show this. */
  readonly reason: string;
}

export interface Occasion {
  readonly kind: EventKind;
  readonly severity: number;
}

/** The incident that an event was found to belong to. */
export interface Candidate {
  readonly number: string;
  readonly status: string;
  /** The route that found it, if one did. */
  readonly route?: string;
  /** For a resolved incident. */
  readonly resolvedAgoMs?: number;
  /** Set where its ending stands against this delivery: what the delivery is. */
  readonly standsAgainst?: string;
}

export const ECHO = 'The bridge itself made this change in Zabbix';

const PASSIVE: Partial<Record<EventKind, string>> = {
  recovery: 'a recovery',
  update: 'an update',
  cancelled: 'a cancelled escalation',
};

/** What keeps this occasion from creating or reopening an incident, if anything does. */
export function passiveCause({ kind, severity }: Occasion): string | undefined {
  return kind === 'problem' && severity < WARNING ? 'a problem below Warning' : PASSIVE[kind];
}

export function decide(occasion: Occasion, incident: Candidate | undefined, reopenMs: number): Decision {
  const passive = passiveCause(occasion) ?? incident?.standsAgainst;
  if (!incident || isFinal(incident.status)) {
    const state = !incident
      ? 'There is no incident yet'
      : `${incident.number} ${incident.status === DELETED ? 'was deleted' : `is ${incident.status}`}`;
    return passive
      ? { action: 'nothing', reason: `${state}, and ${passive} creates none` }
      : { action: 'create', reason: state };
  }
  const state = `${incident.number} is ${incident.status}`;
  if (incident.route !== undefined) return { action: 'attach', reason: `Route "${incident.route}" applies: ${state}` };
  if (incident.status !== RESOLVED) return { action: 'note', reason: state };
  if (passive) return { action: 'note', reason: `${state}, and ${passive} does not reopen it` };
  if (reopenMs === 0) return { action: 'create', reason: `${state}, and the rules never reopen` };
  if ((incident.resolvedAgoMs ?? 0) > reopenMs) {
    return { action: 'create', reason: `${state}, for longer than the reopen window of ${formatDuration(reopenMs)}` };
  }
  return { action: 'reopen', reason: state };
}

export function hasUpdate(number: string): string {
  return `${number} has this update already`;
}

export function suppressed(rule: string): Decision {
  return { action: 'suppress', reason: `Suppressed by the rule "${rule}"` };
}

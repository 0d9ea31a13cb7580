// Why a problem has a ticket, or lacks one. `unattended` goes by the same facts and answers.
import { endOf } from '../core/answers/when.js';
import { suppressed } from '../core/decision.js';
import { WARNING } from '../core/event.js';
import type { DeliveryFacts, Facts, ProblemFacts } from '../core/facts.js';
import { isActive } from '../core/incident.js';
import { standingOf } from '../core/standing.js';
import type { Uses } from '../delivery/parts.js';
import { CAUSES } from './unattended.js';
import { judgeUnsent } from './unsent.js';

export interface Answer {
  readonly state: 'ticketed' | 'queued' | 'held' | 'suppressed' | 'not_needed' | (typeof CAUSES)[number];
  /** It is open, should have an active incident, and has none. */
  readonly unattended: boolean;
  readonly externalid?: string;
  readonly status?: string;
  readonly reason: string;
  readonly fix?: string;
}

/** `last` is its newest delivery that was to bring it to an incident. */
export async function whyTicket(
  parts: Uses<'database' | 'settings'>,
  problem: ProblemFacts,
  incidents: Facts['incidents'],
  last: DeliveryFacts | undefined,
): Promise<Answer> {
  const { number, status, queued, failed, heldBack, suppressedBy, abandonedSince } = standingOf(problem, incidents);
  const isOpen = endOf(problem) === undefined;
  const plain = { unattended: false, externalid: number, status: number && status };
  const itsIncident = `Its incident is ${number}${status && `, which is ${status}`}.`;
  if (number !== undefined && isActive(status)) return { ...plain, state: 'ticketed', reason: itsIncident };
  if (queued) return { ...plain, state: 'queued', reason: `Its delivery is in the queue. ${queued.reason}`.trim() };
  if (failed) {
    const fix = `Put that right, then run: zabbix-remedy queue retry ${failed.deliveryid}`;
    return {
      ...plain,
      state: 'delivery_failed',
      unattended: isOpen,
      reason: `Its delivery has failed: ${failed.reason}`,
      fix,
    };
  }
  if (heldBack && (number !== undefined || last?.state === 'held')) {
    return { ...plain, state: 'held', reason: `Zabbix holds the problem back: ${heldBack}.` };
  }
  if (number !== undefined) {
    if (abandonedSince === undefined) return { ...plain, state: 'incident_ended', reason: itsIncident };
    const turn = problem.findings.overturned ? ' It has had its one chance to overturn an ending.' : '';
    const reason = `${itsIncident} The problem is still open.${turn}`;
    return {
      ...plain,
      state: 'incident_ended',
      unattended: true,
      reason,
      fix: 'An operator can ask for a ticket again.',
    };
  }
  if (suppressedBy !== undefined)
    return { ...plain, state: 'suppressed', reason: `${suppressed(suppressedBy).reason}.` };
  if (last) return { ...plain, state: 'not_needed', reason: last.reason };

  const [unsent] = await judgeUnsent(parts, [problem]);
  const mayHaveEndedFirst =
    !isOpen && unsent?.verdict === 'presumed'
      ? ' It may also have ended in maintenance, or before the action came to it.'
      : '';
  const reason =
    `${unsent?.isAlerted ? '' : 'Zabbix has not sent it.'} ${unsent?.reason ?? ''}${mayHaveEndedFirst}`.trim();
  const isUnattended = isOpen && unsent?.since !== undefined && (problem.zabbix?.severity ?? 0) >= WARNING;
  return { ...plain, state: 'not_sent', unattended: isUnattended, reason, fix: unsent?.fix };
}

import { endOf } from '../core/answers/when.js';
import { SEVERITIES } from '../core/event.js';
import type { EventRef } from '../core/facts.js';
import { standingOf } from '../core/standing.js';
import { loadFacts } from '../delivery/facts.js';
import type { Uses } from '../delivery/parts.js';
import { possiblyUnattended } from '../store/reconciling.js';
import { chunks, pluck } from '../util/collections.js';
import { problemsFor } from '../zabbix/access.js';
import { hostsOfTriggers } from '../zabbix/hosts.js';
import type { User } from '../zabbix/users.js';
import { unsentProblems, type Unsent } from './unsent.js';

export const CAUSES = ['incident_ended', 'delivery_failed', 'not_sent'] as const;

/** An open problem that nobody is expected to work on. */
export interface Unattended extends EventRef {
  readonly cause: (typeof CAUSES)[number];
  /** Its incident and that one's status; empty where it has had none. */
  readonly externalid: string;
  readonly status: string;
  /** Since when, in milliseconds. */
  readonly since: number;
  readonly hasOverturned: boolean;
  /** Of the failed delivery. */
  readonly deliveryid?: string;
  /** Why that has failed, or why Zabbix has not sent the problem. */
  readonly reason?: string;
}

type Parts = Uses<'database' | 'settings'>;

/** Oldest problem first. One whose delivery is still on its way is not among them. */
export async function unattendedProblems(parts: Parts, unsent: readonly Unsent[]): Promise<Unattended[]> {
  const unattended: Unattended[] = [];
  for (const events of chunks(await possiblyUnattended(parts.database), 1000)) {
    const facts = await loadFacts(parts, events);
    for (const problem of events.map((event) => facts.problem(event)).filter((each) => !endOf(each))) {
      const { eventid, triggerid, findings } = problem;
      const { number: externalid = '', status, failed, abandonedSince } = standingOf(problem, facts.incidents);
      const entry = { eventid, triggerid, externalid, status, hasOverturned: findings.overturned !== undefined };
      if (failed) {
        const { deliveryid, reason, dueAt } = failed;
        unattended.push({ ...entry, cause: 'delivery_failed', since: abandonedSince ?? dueAt, deliveryid, reason });
      } else if (abandonedSince !== undefined)
        unattended.push({ ...entry, cause: 'incident_ended', since: abandonedSince });
    }
  }
  const listed = new Set(pluck(unattended, 'eventid'));
  for (const {
    problem: { eventid, triggerid },
    since,
    reason,
  } of unsent) {
    if (since === undefined || listed.has(eventid)) continue;
    unattended.push({
      eventid,
      triggerid,
      cause: 'not_sent',
      externalid: '',
      status: '',
      since,
      hasOverturned: false,
      reason,
    });
  }
  return unattended.sort((a, b) => Number(BigInt(a.eventid) - BigInt(b.eventid)));
}

/** The same, as the command and the protocol list it. */
export interface UnattendedEntry extends Omit<Unattended, 'since' | 'hasOverturned'> {
  readonly host: string;
  readonly name: string;
  readonly severity: string;
  readonly nseverity: number;
  /** Since when it has had none, in seconds. */
  readonly clock: number;
}

/** The oldest of those that the user may see, and how many there are of them in all. */
export async function listUnattended(
  parts: Parts,
  user: User,
  limit: number,
): Promise<{ data: UnattendedEntry[]; total: number }> {
  const sql = parts.database;
  const visible: Omit<UnattendedEntry, 'host'>[] = [];
  for (const some of chunks(await unattendedProblems(parts, await unsentProblems(parts)), 1000)) {
    const problemOf = await problemsFor(sql, user, pluck(some, 'eventid'));
    for (const { since, eventid, triggerid, cause, externalid, status, deliveryid, reason } of some) {
      const entry = { eventid, triggerid, cause, externalid, status, deliveryid, reason };
      const problem = problemOf(entry.eventid);
      if (typeof problem === 'string') continue;
      const severity = SEVERITIES[problem.severity] ?? '';
      visible.push({
        ...entry,
        name: problem.name,
        severity,
        nseverity: problem.severity,
        clock: Math.floor(since / 1000),
      });
    }
  }
  const shown = visible.slice(0, limit);
  const hosts = await hostsOfTriggers(sql, pluck(shown, 'triggerid'));
  return {
    data: shown.map((entry) => ({ ...entry, host: hosts.get(entry.triggerid)?.name ?? '' })),
    total: visible.length,
  };
}

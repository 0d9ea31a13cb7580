import { SEVERITIES } from '../core/event.js';
import type { Sql } from '../database/database.js';
import { unattendedProblems, type Unattended } from '../store/reconciling.js';
import { chunks } from '../util/collections.js';
import { problemsFor } from '../zabbix/access.js';
import { hostsOfTriggers } from '../zabbix/hosts.js';
import { isMonitored } from '../zabbix/monitoring.js';
import type { User } from '../zabbix/users.js';

/** An open problem without an active incident, as the command and the protocol list it. */
export interface UnattendedEntry extends Omit<Unattended, 'since'> {
  readonly host: string;
  readonly name: string;
  readonly severity: string;
  readonly nseverity: number;
  /** Since when it has had none, in seconds. */
  readonly clock: number;
}

/** The oldest of those that the user may see, and how many there are of them in all. */
export async function listUnattended(
  sql: Sql,
  user: User,
  limit: number,
): Promise<{ data: UnattendedEntry[]; total: number }> {
  const visible: Omit<UnattendedEntry, 'host'>[] = [];
  for (const some of chunks(await unattendedProblems(sql, isMonitored), 1000)) {
    const problemOf = await problemsFor(
      sql,
      user,
      some.map(({ eventid }) => eventid),
    );
    for (const { since, ...entry } of some) {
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
  const hosts = await hostsOfTriggers(
    sql,
    shown.map(({ triggerid }) => triggerid),
  );
  return {
    data: shown.map((entry) => ({ ...entry, host: hosts.get(entry.triggerid)?.name ?? '' })),
    total: visible.length,
  };
}

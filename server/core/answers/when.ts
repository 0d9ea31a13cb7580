// When did it happen? When Zabbix's server learned of it, which its earliest alert shows, or else when the bridge first
// saw it. An event's own time comes from the monitored machine, can be hours off, and never outweighs those.
import type { ProblemFacts } from '../facts.js';

export interface End {
  /** `forgotten`: Zabbix has purged the event, and nothing shows how it ended. */
  readonly how: 'recovered' | 'correlated' | 'stopped' | 'forgotten';
  /** Absent until the bridge has noted it. */
  readonly at?: number;
  /** Without an alert, the bridge notes an end some time after it. This is how early it may have been, if known. */
  readonly earliest?: number;
}

/** Absent for a problem that neither an alert nor the bridge has taken note of. */
export function beganAt({ zabbix, deliveries, tickets, findings }: ProblemFacts): number | undefined {
  return firstOf([zabbix?.alertedAt, deliveries[0]?.createdAt, tickets[0]?.linkedAt, findings.unsent]);
}

/** Absent while the problem is open. */
export function endOf(problem: ProblemFacts): End | undefined {
  const { zabbix, deliveries, findings } = problem;
  if (zabbix?.isOpen) return undefined;
  // The queue remembers a recovery whose event Zabbix has purged.
  const recovery = deliveries.find(({ kind }) => kind === 'recovery');
  if (zabbix ? zabbix.recoveryid : recovery) {
    const at = firstOf([zabbix?.recoveryAlertedAt, recovery?.createdAt, findings.ended]);
    const claimed = zabbix?.recoveryAlertedAt === undefined ? zabbix?.recoveryClock : undefined;
    const plausible = claimed === undefined ? undefined : Math.max(claimed, beganAt(problem) ?? 0);
    return { how: zabbix?.correlation ? 'correlated' : 'recovered', at, earliest: firstOf([at, plausible]) };
  }
  return zabbix || findings.stopped ? { how: 'stopped', at: findings.stopped } : { how: 'forgotten' };
}

/** Whether it can never be open again. One whose monitoring has stopped can. */
export function isOver({ zabbix }: ProblemFacts): boolean {
  return !zabbix || zabbix.recoveryid !== undefined;
}

function firstOf(times: readonly (number | undefined)[]): number | undefined {
  const known = times.filter((time) => time !== undefined);
  return known.length > 0 ? Math.min(...known) : undefined;
}

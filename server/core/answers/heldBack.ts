// Is Zabbix holding this problem back? Then only an operator's request creates or reopens an incident.
import type { Pauses, ProblemFacts } from '../facts.js';

/** Why its action would pause now, if it would. */
export function whyHeldBack({ zabbix }: ProblemFacts): string | undefined {
  if (!zabbix) return undefined;
  const { ofSenders = [], ofAll = [] } = zabbix.pauses ?? {};
  // An action that covers the problem and does not pause would have sent it.
  const pauses = (reason: keyof Pauses): boolean =>
    ofSenders.length > 0
      ? ofSenders.every((action) => action[reason])
      : ofAll.length === 0 || ofAll.some((action) => action[reason]);
  if (zabbix.isSuppressed && pauses('whileSuppressed')) return 'it is in maintenance or suppressed';
  if (zabbix.isSymptom && pauses('forSymptoms')) return 'it is a symptom of another problem';
  return zabbix.isOpen && zabbix.dependsOnProblem ? 'its trigger depends on one that is in problem' : undefined;
}

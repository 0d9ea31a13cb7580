/** Why something is delivered for an event: one of an action's messages, or an operator's request. */
export type EventKind = 'problem' | 'recovery' | 'update' | 'cancelled' | 'manual';

/** Zabbix's severities by number, whatever the site calls them. */
export const SEVERITIES: readonly string[] = [
  'not classified',
  'information',
  'warning',
  'average',
  'high',
  'disaster',
];
export const WARNING = 2;

/** An event's variables, as rules see them. */
export type EventVariables = Readonly<Record<string, string>>;

export function isCancellation(message: string): boolean {
  return /^NOTE: Escalation cancell?ed:/.test(message);
}

/** The statuses of an alert that Zabbix is done with. */
export const SENT = 1;
export const FAILED = 2;

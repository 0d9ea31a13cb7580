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

/** Starts the names of variables that we keep for ourselves. Rules cannot name them, and `explain` does not show them. */
export const INTERNAL = 'internal.';

/** A tag or the host's groups can have several values, which its variable shows joined by this. */
export const JOINT = ', ';
/** Where the joint alone does not tell them apart, they also stand as JSON under this prefix and the variable's name. */
export const MEMBERS = `${INTERNAL}members.`;

/** The variables that stand for a set. */
export function setVariables(name: string, members: readonly string[]): EventVariables {
  const text = members.join(JOINT);
  const isClear = members.length > 0 && members.every((member) => !member.includes(JOINT));
  return { [name]: text, ...(!isClear && { [MEMBERS + name]: JSON.stringify(members) }) };
}

/** As Zabbix sees it: `Network/Core` is a subgroup of `Network`. */
export function isInGroup(groups: readonly string[], group: string): boolean {
  return groups.some((name) => name === group || name.startsWith(`${group}/`));
}

export function severityVariables(severity: number): EventVariables {
  return { severity: SEVERITIES[severity] ?? '', nseverity: String(severity) };
}

export function isCancellation(message: string): boolean {
  return /^NOTE: Escalation cancell?ed:/.test(message);
}

/** Whether a cancellation is for a trigger, item or host that was disabled or deleted, rather than for its action. */
export function blamesMonitoring(cancellation: string): boolean {
  return /^NOTE: Escalation cancell?ed: (trigger|item|host)\b/.test(cancellation);
}

/** The statuses of an alert that Zabbix is done with. */
export const SENT = 1;
export const FAILED = 2;

/** A problem as the subjects of the media type's own messages name it. */
export function nameOf({ 'host.name': host, title, eventid }: EventVariables): string {
  return [host, title].filter(Boolean).join(': ') || `event ${eventid}`;
}

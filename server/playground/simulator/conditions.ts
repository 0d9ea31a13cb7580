import type { Operation, Trouble } from './trouble.js';

export interface Condition {
  readonly label: string;
  readonly delayMs?: number;
  readonly hidesIncidents?: boolean;
  readonly indexLagMs?: number;
  readonly trouble?: (operation: Operation, text: string) => Trouble | undefined;
}

function onWrites(trouble: Trouble): Condition['trouble'] {
  return (operation) => (operation === 'create' || operation === 'modify' ? trouble : undefined);
}

const BLOCKED: Trouble = { type: 'http', status: 403, body: '<html><title>Request rejected</title></html>' };

/** What a person can switch on from the web page. `down` answers 503, since the page must stay up to end it. */
export const CONDITIONS = {
  normal: { label: 'Normal' },
  slow: { label: 'Slow (5 s a call)', delayMs: 5000 },
  down: { label: 'Down', trouble: () => ({ type: 'http', status: 503, body: 'The simulator is switched to down' }) },
  loseReplies: { label: 'Loses replies to writes', trouble: onWrites({ type: 'loseReply' }) },
  laggingIndex: {
    label: 'Loses replies, and its text index is 5 minutes behind',
    trouble: onWrites({ type: 'loseReply' }),
    indexLagMs: 300_000,
  },
  refuseWrites: {
    label: 'Refuses writes (error 552)',
    trouble: onWrites({ type: 'fault', number: 552, text: 'The SQL database operation failed' }),
  },
  hideIncidents: { label: 'Hides every incident (error 302)', hidesIncidents: true },
  firewall: {
    label: 'A firewall rejects texts with /etc/passwd',
    trouble: (_operation, text) => (text.includes('/etc/passwd') ? BLOCKED : undefined),
  },
  locked: {
    label: 'The account is locked (error 624)',
    trouble: () => ({ type: 'fault', number: 624, text: 'The user account is locked' }),
  },
} as const satisfies Record<string, Condition>;

export type ConditionName = keyof typeof CONDITIONS;

export function isCondition(name: string): name is ConditionName {
  return Object.hasOwn(CONDITIONS, name);
}

import type { Operation, Trouble } from './trouble.js';

export interface Condition {
  readonly label: string;
  readonly delayMs?: number;
  readonly trouble?: (operation: Operation) => Trouble | undefined;
}

/** What a person can switch on from the web page. `down` answers 503, since the page must stay up to end it. */
export const CONDITIONS = {
  normal: { label: 'Normal' },
  slow: { label: 'Slow (5 s a call)', delayMs: 5000 },
  down: { label: 'Down', trouble: () => ({ type: 'http', status: 503, body: 'The simulator is switched to down' }) },
  loseReplies: {
    label: 'Loses replies to writes',
    trouble: (operation) => (operation === 'create' || operation === 'modify' ? { type: 'loseReply' } : undefined),
  },
} as const satisfies Record<string, Condition>;

export type ConditionName = keyof typeof CONDITIONS;

export function isCondition(name: string): name is ConditionName {
  return Object.hasOwn(CONDITIONS, name);
}

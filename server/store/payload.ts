// A delivery's variables as they are stored. Earlier releases read and write the same form.
import type { Delivery } from '../core/delivery.js';
import { INTERNAL, type EventVariables } from '../core/event.js';
import { asciiJson } from '../database/values.js';

type Contents = Pick<Delivery, 'variables' | 'redelivery' | 'needless'>;

const RENEWAL = `${INTERNAL}renewal`;
const PREFACE = `${INTERNAL}preface`;
const NEEDLESS = `${INTERNAL}needless`;

export function packVariables({ variables, redelivery, needless }: Contents): string {
  return asciiJson({
    ...variables,
    [RENEWAL]: redelivery?.action,
    [PREFACE]: redelivery?.preface,
    [NEEDLESS]: needless,
  });
}

/** `lanes` are those that it took at its intake. */
export function unpackPayload(payload: string): Contents & { lanes: string[] } {
  const stored = JSON.parse(payload) as { variables: EventVariables; lanes: string[] };
  const { [RENEWAL]: action, [PREFACE]: preface = '', [NEEDLESS]: needless, ...variables } = stored.variables;
  const redelivery = action === 'reopen' || action === 'create' ? ({ action, preface } as const) : undefined;
  return { variables, redelivery, needless, lanes: stored.lanes };
}

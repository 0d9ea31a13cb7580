import { laneOf, markerOf, PRIORITY, type NewDelivery } from '../core/delivery.js';
import type { EventKind, EventVariables } from '../core/event.js';
import { storedKey } from '../core/key.js';
import { RuleError } from '../rules/ruleError.js';
import type { Evaluation, Qualifier } from '../rules/rules.js';
import { unique } from '../util/collections.js';
import type { Context } from './context.js';

export interface Message {
  readonly kind: EventKind;
  readonly sendto: string;
  readonly subject: string;
  readonly message: string;
  readonly acknowledgeid?: string;
}

export function withMessage(event: EventVariables, { kind, sendto, subject, message }: Message): EventVariables {
  return { ...event, state: kind === 'manual' ? 'problem' : kind, sendto, subject, message };
}

/** A delivery for an event. Two with the same kind and `identity` are one and the same. */
export function newDelivery(
  context: Context,
  event: EventVariables,
  message: Message,
  identity: readonly string[],
): NewDelivery {
  const { eventid = '', triggerid = '' } = event;
  const { kind, acknowledgeid } = message;
  const variables = withMessage(event, message);
  const delivery = {
    marker: markerOf(context.instance, kind, eventid, event.clockMs ?? '', ...identity),
    ...{ kind, eventid, triggerid, acknowledgeid, variables },
    lanes: [laneOf('trigger', triggerid)],
    priority: kind === 'manual' ? PRIORITY.operator : PRIORITY.normal,
  };
  try {
    const evaluation = context.rules.evaluate({ ...variables, RL_STATUS: 'NEW' });
    const key = storedKey(evaluation.key, context.rules.keyLength);
    return { ...delivery, key, lanes: unique([...delivery.lanes, ...lanesOfRules(evaluation)]) };
  } catch (error) {
    // The delivery meets the same error when it runs, and fails there in the open.
    if (error instanceof RuleError) return delivery;
    throw error;
  }
}

/** The lanes that keep events in order which the rules may bring to one incident. */
function lanesOfRules(evaluation: Evaluation): string[] {
  const lanes = evaluation.key === '' ? [] : [laneOf('key', evaluation.key)];
  for (const route of evaluation.routes()) {
    if (route.type === 'suppress') break;
    if (route.type === 'attach' && route.qualifier.value !== '') lanes.push(laneOfQualifier(route.qualifier));
  }
  return unique(lanes);
}

export function laneOfQualifier({ type, value }: Qualifier): string {
  if (type === 'toSourceKey') return laneOf('key', value);
  return type === 'toDestID' ? laneOf('incident', value.trim()) : laneOf('route', `${type} ${value}`);
}

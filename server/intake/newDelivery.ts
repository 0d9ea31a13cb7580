import { laneOf, markerOf, PRIORITY, type NewDelivery } from '../core/delivery.js';
import type { EventKind, EventVariables } from '../core/event.js';
import type { EventRef } from '../core/facts.js';
import type { Uses } from '../delivery/parts.js';
import { findingsOf } from '../store/findings.js';
import type { Stop } from '../zabbix/monitoring.js';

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
  instance: string,
  event: EventVariables,
  message: Message,
  identity: readonly string[],
): NewDelivery {
  const { eventid = '', triggerid = '' } = event;
  const { kind, acknowledgeid } = message;
  const variables = withMessage(event, message);
  return {
    marker: markerOf(instance, kind, eventid, event.clockMs ?? '', ...identity),
    ...{ kind, eventid, triggerid, acknowledgeid, variables },
    lanes: [laneOf('trigger', triggerid)],
    priority: kind === 'manual' ? PRIORITY.operator : PRIORITY.normal,
  };
}

/** Zabbix's word that an escalation was cancelled and our own that monitoring has stopped are one and the same delivery. */
export async function stopMarker(
  { database, instance }: Uses<'database' | 'instance'>,
  problem: EventRef,
  { deleted }: Stop,
): Promise<string> {
  const resumptions = (await findingsOf(database, [problem])).filter(({ finding }) => finding === 'resumed');
  const identity = [problem.eventid, problem.triggerid, ...resumptions.map(({ since }) => String(since))];
  return markerOf(instance, deleted ? 'deleted' : 'disabled', ...identity);
}

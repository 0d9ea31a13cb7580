// Deliveries for which Zabbix has made no alert, so that the bridge writes their text.
import type { NewDelivery } from '../../core/delivery.js';
import { nameOf, type EventKind, type EventVariables } from '../../core/event.js';
import type { EventRef } from '../../core/facts.js';
import type { Sql } from '../../database/database.js';
import type { Uses } from '../../delivery/parts.js';
import { storedVariables } from '../../store/reconciling.js';
import { readEvents, readVariables } from '../../zabbix/events.js';
import { newDelivery } from '../newDelivery.js';

export type ReconcilerParts = Uses<'database' | 'instance' | 'rules' | 'settings'>;

/** So many problems one step of the reconciler takes. */
export const AT_ONCE = 200;

export interface OwnMessage {
  readonly kind: EventKind;
  /** It goes before the problem's name. */
  readonly subject: string;
  readonly message: string;
}

export function ownDelivery(
  instance: string,
  event: EventVariables,
  own: OwnMessage,
  identity: readonly string[] = [],
): NewDelivery {
  const subject = `${own.subject}: ${nameOf(event)}`;
  const message = `${own.message}\nZabbix event: ${event.eventid}`;
  return newDelivery(instance, event, { kind: own.kind, sendto: event.sendto ?? '', subject, message }, identity);
}

export async function currentVariables(sql: Sql, problem: EventRef): Promise<EventVariables> {
  const { eventid, triggerid } = problem;
  const events = [...(await readEvents(sql, [eventid])).values()];
  const sendto = (await storedVariables(sql, problem))?.sendto ?? '';
  return { eventid, triggerid, sendto, ...(await readVariables(sql, events)).get(eventid) };
}

/** Zabbix may no longer have the host. */
export async function lastKnownVariables(sql: Sql, problem: EventRef): Promise<EventVariables> {
  const stored = Object.entries((await storedVariables(sql, problem)) ?? (await currentVariables(sql, problem)));
  return Object.fromEntries(stored.filter(([name]) => !name.startsWith('update.')));
}

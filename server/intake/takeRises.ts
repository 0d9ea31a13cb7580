import type { NewDelivery } from '../core/delivery.js';
import { nameOf, SEVERITIES } from '../core/event.js';
import type { Uses } from '../delivery/parts.js';
import { echoTest } from '../store/changes.js';
import { readState, writeState } from '../store/state.js';
import { readEvents, readVariables } from '../zabbix/events.js';
import { missedRecipients, risesAfter, type Rise } from '../zabbix/rises.js';
import { readAcknowledgements, updateVariables } from '../zabbix/updates.js';
import { newDelivery } from './newDelivery.js';
import { asAllowed } from './operatorWords.js';
import { submit } from './submit.js';

type Parts = Uses<'config' | 'database' | 'instance' | 'rules' | 'settings'>;

/** The last update of a problem that has been looked at. */
const CURSOR = 'acknowledgeid';
const BATCH = 1000;

/** Queues the rises in severity for which Zabbix makes no alert. Returns whether there were any. */
export async function takeRises(parts: Parts): Promise<boolean> {
  const { database, rules } = parts;
  const { rises, last } = await risesAfter(database, BigInt((await readState(database, CURSOR)) ?? 0), BATCH);
  if (last === undefined) return false;
  const deliveries: NewDelivery[] = [];
  const updates = rules.followsSeverity ? rises.map((rise) => ({ ...rise, kind: 'update' as const })) : [];
  const isEcho = await echoTest(database, updates);
  const byOperators = updates.filter((update) => !isEcho(update));
  for (const [rise, sendto] of await missedRecipients(database, byOperators, parts.settings.mediatypeids)) {
    const delivery = await deliveryOf(parts, rise, sendto);
    if (delivery) deliveries.push(delivery);
  }
  await submit(parts, deliveries);
  await database.exclusive((tx) => writeState(tx, CURSOR, last));
  return deliveries.length > 0;
}

/** It has the identity of that update's alert, in case another action makes one. */
async function deliveryOf(parts: Parts, rise: Rise, sendto: string): Promise<NewDelivery | undefined> {
  const { database, instance } = parts;
  const { acknowledgeid, eventid } = rise;
  const event = (await readVariables(database, [...(await readEvents(database, [eventid])).values()])).get(eventid);
  const update = (await readAcknowledgements(database, [acknowledgeid])).get(acknowledgeid);
  if (!event || !update) return undefined;
  const change = `${update.operator} raised the problem from ${SEVERITIES[update.old_severity]} to ${SEVERITIES[rise.severity]}.`;
  const text = {
    ...({ kind: 'update', sendto, acknowledgeid, subject: `Updated: ${nameOf(event)}` } as const),
    message: [change, update.message, `Zabbix event: ${eventid}`].filter(Boolean).join('\n'),
  };
  return asAllowed(
    parts,
    newDelivery(instance, { ...event, ...updateVariables(update) }, text, [acknowledgeid]),
    update,
  );
}

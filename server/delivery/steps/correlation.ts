// A correlation rule closes a problem whether or not its fault is over, so Zabbix's text for a recovery says too much.
import { incidentOf } from '../../core/answers/incidentOf.js';
import type { Delivery } from '../../core/delivery.js';
import { nameOf } from '../../core/event.js';
import type { ZabbixFacts } from '../../core/facts.js';
import { readEvents } from '../../zabbix/events.js';
import { loadFacts } from '../facts.js';
import type { Uses } from '../parts.js';

/** The other problem's alert comes at about the same time as the recovery's. */
const TIME_FOR_ALERT_MS = 5000;

/** The subject and message to send instead, or `later` while the other problem is about to get its incident. */
export async function textOfClosing(
  parts: Uses<'database' | 'settings'>,
  { eventid, variables, createdAt }: Delivery,
  { rule, eventid: otherid }: NonNullable<ZabbixFacts['correlation']>,
): Promise<{ subject: string; message: string } | 'later'> {
  const event = otherid === eventid ? undefined : (await readEvents(parts.database, [otherid])).get(otherid);
  const other = event && (await loadFacts(parts, [event])).problem(event);
  const number = other && incidentOf(other);
  if (other && number === undefined) {
    // One that waits in a lane may be waiting for this delivery, and one that has failed may take hours.
    const isUnderWay = other.deliveries.some(
      ({ state, reason }) => (state === 'ready' || state === 'running') && reason === '',
    );
    if (isUnderWay || (other.deliveries.length === 0 && parts.database.now() < createdAt + TIME_FOR_ALERT_MS))
      return 'later';
  }
  const because = event ? ` because of "${event.name}" (event ${otherid}), which has ${number ?? 'no incident'}` : '';
  return {
    subject: `Closed by correlation: ${nameOf(variables)}`,
    message: `The correlation rule "${rule}" has closed this problem${because}. The fault may still be there.\nZabbix event: ${eventid}`,
  };
}

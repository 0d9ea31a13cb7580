import { isFinished, type Progress } from '../../core/delivery.js';
import type { Dispatcher } from '../../delivery/dispatcher.js';
import type { Uses } from '../../delivery/parts.js';
import { follow } from '../../intake/follow.js';
import { deliveriesFor, type Asked } from '../../intake/requests.js';
import { submit } from '../../intake/submit.js';
import { paced } from '../../util/pace.js';
import { parseRequest } from '../json.js';
import type { Call } from '../router.js';
import { checked, checkedId } from '../schemas.js';
import { echoId, NO_INCIDENT, orRefusal, readIncidents, type IncidentEntry } from './entries.js';

export interface AcknowledgeEntry extends IncidentEntry {
  readonly eventid: string;
  readonly new: boolean;
  readonly action?: string;
  /** Unfinished, and still to be delivered. */
  readonly queued?: boolean;
}

export async function acknowledge(
  parts: Uses<'config' | 'database' | 'instance' | 'log' | 'remedy' | 'rules' | 'settings'>,
  dispatcher: Dispatcher,
  { request, user, deadline }: Call<{ events: unknown[] }>,
): Promise<{ data: AcknowledgeEntry[] }> {
  const { database, remedy } = parts;
  const asked: (Asked | string)[] = [];
  for (const entry of request.events) asked.push(await paced(() => orRefusal(() => readEntry(entry))));
  const deliveries = await deliveriesFor(parts, user, asked);
  const accepted = deliveries.filter((delivery) => typeof delivery !== 'string');
  const stored = await submit(parts, accepted);
  dispatcher.wake();

  const deliveryids = [...stored.values()].map(({ deliveryid }) => deliveryid);
  // With Remedy down, waiting on would tell the operator nothing more.
  const enough = ({ state, reason }: Progress): boolean =>
    isFinished(state) || (reason !== '' && remedy.linkFault !== undefined);
  const progress = await follow({ sql: database, dispatcher }, deliveryids, deadline, enough);
  const numbers = [...progress.values()].map(({ externalid }) => externalid).filter((number) => number !== '');
  const incident = await readIncidents(parts, numbers, deadline);

  const data = deliveries.map((delivery, at): AcknowledgeEntry => {
    const entry = asked[at];
    const given = (request.events[at] as { eventid?: unknown } | null)?.eventid;
    const none = { eventid: typeof entry === 'object' ? entry.eventid : echoId(given), ...NO_INCIDENT, new: false };
    if (typeof delivery === 'string') return { ...none, error: delivery };
    const now = progress.get(stored.get(delivery.marker)?.deliveryid ?? '');
    if (!now || !isFinished(now.state)) {
      const cause = now?.reason || 'Remedy has not answered yet.';
      return { ...none, queued: true, error: `Queued, and will be delivered without being sent again: ${cause}` };
    }
    if (now.externalid === '') return { ...none, error: now.reason };
    // The ticket is made. That its status could not be read afterwards is no failure of this request.
    return { ...none, ...incident(now.externalid), error: undefined, new: now.action === 'create', action: now.action };
  });
  return { data };
}

function readEntry(value: unknown): Asked {
  const { eventid, subject, message, acknowledgeid } = checked<Asked>('acknowledgeEntry', value, 'The entry');
  const update = acknowledgeid === undefined ? undefined : checkedId(acknowledgeid);
  return { eventid: checkedId(eventid), subject, message, acknowledgeid: update };
}

/** An entry that the module has saved as JSON. */
export async function parseEntry(text: string): Promise<Asked> {
  return readEntry(await parseRequest(Buffer.from(text)));
}

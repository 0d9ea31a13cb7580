import { randomUUID } from 'node:crypto';
import { isFinished, type NewDelivery, type Progress } from '../../core/delivery.js';
import type { Dispatcher } from '../../delivery/dispatcher.js';
import { follow } from '../../delivery/follow.js';
import { newDelivery } from '../../delivery/newDelivery.js';
import { withDeeds } from '../../delivery/operatorWords.js';
import type { Uses } from '../../delivery/parts.js';
import { submit } from '../../delivery/submit.js';
import { paced } from '../../util/pace.js';
import { problemsFor } from '../../zabbix/access.js';
import { readVariables } from '../../zabbix/events.js';
import { readAcknowledgements, updateVariables } from '../../zabbix/updates.js';
import type { Caller } from '../../zabbix/users.js';
import type { Call } from '../router.js';
import { checked, checkedId } from '../schemas.js';
import { echoId, NO_INCIDENT, orRefusal, readIncidents, type IncidentEntry } from './entries.js';
import { ticketPermission } from './permission.js';

export interface AcknowledgeEntry extends IncidentEntry {
  readonly eventid: string;
  readonly new: boolean;
  readonly action?: string;
  /** Unfinished, and still to be delivered. */
  readonly queued?: boolean;
}

interface Asked {
  readonly eventid: string;
  readonly subject?: string;
  readonly message?: string;
  readonly acknowledgeid?: string;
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

export function readEntry(value: unknown): Asked {
  const { eventid, subject, message, acknowledgeid } = checked<Asked>('acknowledgeEntry', value, 'The entry');
  const update = acknowledgeid === undefined ? undefined : checkedId(acknowledgeid);
  return { eventid: checkedId(eventid), subject, message, acknowledgeid: update };
}

/** A request without an update of its own is told from others by `identity`. */
export async function deliveriesFor(
  parts: Uses<'config' | 'database' | 'instance' | 'settings'>,
  user: Caller,
  asked: (Asked | string)[],
  identity: () => string = randomUUID,
): Promise<(NewDelivery | string)[]> {
  const { database } = parts;
  const valid = asked.filter((entry) => typeof entry !== 'string');
  const eventids = valid.map(({ eventid }) => eventid);
  const problemOf = await problemsFor(database, user, eventids);
  const problems = eventids.map(problemOf).filter((problem) => typeof problem !== 'string');
  const permission = await ticketPermission(parts, user, problems);
  const variables = await readVariables(database, problems);
  const updates = await readAcknowledgements(
    database,
    valid.flatMap(({ acknowledgeid }) => acknowledgeid ?? []),
  );

  return asked.map((entry) => {
    if (typeof entry === 'string') return entry;
    const problem = problemOf(entry.eventid);
    if (typeof problem === 'string') return problem;
    const media = permission(problem);
    if (typeof media === 'string') return media;
    const { subject, message = '', acknowledgeid } = entry;
    const update = updates.get(acknowledgeid ?? '');
    if (acknowledgeid !== undefined && (update?.eventid !== problem.eventid || update.userid !== user.userid)) {
      return `Update ${acknowledgeid} is not one that you made to event ${problem.eventid}.`;
    }
    const text = {
      kind: 'manual',
      sendto: media.sendto,
      subject: subject || problem.name,
      message: withDeeds(parts, message, update),
      acknowledgeid,
    } as const;
    const event = { ...variables.get(problem.eventid), ...updateVariables(update) };
    return newDelivery(parts.instance, event, text, [acknowledgeid ?? identity()]);
  });
}

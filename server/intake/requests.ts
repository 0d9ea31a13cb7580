// An operator's request for a ticket.
import { randomUUID } from 'node:crypto';
import type { NewDelivery } from '../core/delivery.js';
import type { Uses } from '../delivery/parts.js';
import { pluck } from '../util/collections.js';
import { problemsFor } from '../zabbix/access.js';
import { readVariables } from '../zabbix/events.js';
import { readAcknowledgements, updateVariables } from '../zabbix/updates.js';
import type { Caller } from '../zabbix/users.js';
import { newDelivery } from './newDelivery.js';
import { withDeeds } from './operatorWords.js';
import { ticketPermission } from './permission.js';

export interface Asked {
  readonly eventid: string;
  readonly subject?: string;
  readonly message?: string;
  readonly acknowledgeid?: string;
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
  const eventids = pluck(valid, 'eventid');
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

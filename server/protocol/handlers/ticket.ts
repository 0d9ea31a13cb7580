import { standingOf } from '../../core/standing.js';
import type { DeliveryParts } from '../../delivery/claim.js';
import { loadFacts } from '../../delivery/facts.js';
import { preview } from '../../delivery/preview.js';
import { newDelivery } from '../../intake/newDelivery.js';
import { ticketPermission } from '../../intake/permission.js';
import { prioritiesOf } from '../../store/details.js';
import { within } from '../../util/wait.js';
import { problemsFor } from '../../zabbix/access.js';
import { readVariables, type ZabbixEvent } from '../../zabbix/events.js';
import { Refusal } from '../limits.js';
import type { Call } from '../router.js';
import { checkedId } from '../schemas.js';
import { NO_INCIDENT, readIncidents } from './entries.js';
import { firstEvents, visibleEvents } from './incidentEvents.js';
import { shownIncident } from './query.js';

const SHOWN_EVENTS = 20;
/** While Remedy is known to be away, the user waits no longer than this for it. */
const OUTAGE_MS = 2000;

/** All that the frontend shows of one event's ticket. */
export async function ticket(
  parts: DeliveryParts,
  { request, user, ...call }: Call<{ eventid: unknown }>,
): Promise<object> {
  const { database } = parts;
  const deadline = parts.remedy.outage ? Math.min(call.deadline, performance.now() + OUTAGE_MS) : call.deadline;
  const eventid = checkedId(request.eventid);
  const problem = (await problemsFor(database, user, [eventid]))(eventid);
  if (typeof problem === 'string') throw new Refusal(problem);
  const facts = await loadFacts(parts, [problem]);
  const { number: linked, queued, failed } = standingOf(facts.problem(problem), facts.incidents);
  const number = shownIncident(facts.problem(problem));
  const media = (await ticketPermission(parts, user, [problem]))(problem);
  const readOnly = typeof media === 'string' ? media : undefined;

  const [incident, next, events] = await Promise.all([
    number === undefined ? NO_INCIDENT : readIncidents(parts, [number], deadline).then((entryOf) => entryOf(number)),
    typeof media === 'string'
      ? undefined
      : within(deadline - performance.now(), nextStep(parts, problem, media.sendto)),
    visibleEvents(database, user, linked === undefined ? [] : [linked]),
  ]);
  const others = (events.get(linked ?? '') ?? []).filter((event) => event.eventid !== problem.eventid);
  const priority = (await prioritiesOf(database, linked === undefined ? [] : [linked])).get(linked ?? '');
  const data = {
    eventid,
    ...incident,
    linked: linked !== undefined,
    priority,
    queued: queued && true,
    failed: failed?.reason,
    readOnly,
    next,
    ...firstEvents(others, SHOWN_EVENTS),
  };
  return { data };
}

/** What media.acknowledge would do, where that can be told now. */
async function nextStep(parts: DeliveryParts, problem: ZabbixEvent, sendto: string): Promise<object | undefined> {
  try {
    const event = (await readVariables(parts.database, [problem])).get(problem.eventid) ?? {};
    const request = newDelivery(
      parts.instance,
      event,
      { kind: 'manual', sendto, subject: problem.name, message: '' },
      [],
    );
    const { action, reason, number = '' } = (await preview(parts, request)).decision;
    if (action === 'fail') return undefined;
    return { action, reason, externalid: number, url: number && parts.remedy.urlOf(number) };
  } catch {
    // The request itself would meet this failure, and report it.
    return undefined;
  }
}

import type { Config } from '../../config/config.js';
import type { NewDelivery } from '../../core/delivery.js';
import type { EventKind } from '../../core/event.js';
import type { Uses } from '../../delivery/parts.js';
import { preview } from '../../delivery/preview.js';
import type { Trace } from '../../delivery/steps/decide.js';
import { newDelivery } from '../../intake/newDelivery.js';
import { asAllowed } from '../../intake/operatorWords.js';
import { deliveriesOfAlerts } from '../../intake/takeAlerts.js';
import { RemedyError } from '../../remedy/remedyError.js';
import { UserError } from '../../util/errors.js';
import { problemsFor } from '../../zabbix/access.js';
import { alertsOfEvents, kindOf } from '../../zabbix/alerts.js';
import { readVariables, recoveryOf, type ZabbixEvent } from '../../zabbix/events.js';
import { updateVariables } from '../../zabbix/updates.js';
import { SEES_ALL } from '../../zabbix/users.js';
import { withReadOnlyParts } from '../wiring.js';
import { explanation, failure, type Explanation } from './explanation.js';

const NO_ALERT =
  "Zabbix has made no such alert for this event by the Remedy media. If one is due, look at the action's conditions, " +
  "and at its recipient's rights and media. This is what an alert would do:\n";

/** Explains what an alert for this event would do now, with the tickets and incidents as they are. */
export function explainEvent(config: Config, eventid: string, state: EventKind, asNew = false): Promise<Explanation> {
  return withReadOnlyParts(config, async (parts) => {
    const { database } = parts;
    const problem = (await problemsFor(database, SEES_ALL, [eventid]))(eventid);
    if (typeof problem === 'string') throw new UserError(problem);
    const kind = problem.eventid === eventid ? state : 'recovery';
    const recovery = await recoveryOf(database, problem.eventid);
    const alerts = await alertsOfEvents(database, recovery ? [problem.eventid, recovery] : [problem.eventid]);
    const alert = alerts.findLast(
      (row) => kindOf(row) === kind && parts.settings.mediatypeids.includes(row.mediatypeid ?? ''),
    );
    const [ofAlert] = alert ? await deliveriesOfAlerts(parts, [alert], new Map([[problem.eventid, problem]])) : [];
    if (!ofAlert) console.error(NO_ALERT);
    const delivery = ofAlert ?? (await withoutAlert(parts, problem, kind));

    const trace: Trace = {};
    try {
      const previewed = await preview(parts, delivery, { asNew, trace });
      return explanation(previewed, await parts.remedy.describe().catch(() => undefined));
    } catch (error) {
      if (error instanceof RemedyError && error.failure.kind !== 'permanent') throw new UserError(error.message);
      return failure(trace, error);
    }
  });
}

async function withoutAlert(
  parts: Uses<'config' | 'database' | 'instance'>,
  problem: ZabbixEvent,
  kind: EventKind,
): Promise<NewDelivery> {
  const event = (await readVariables(parts.database, [problem])).get(problem.eventid) ?? {};
  const message = { kind, sendto: '', subject: problem.name, message: '' };
  return asAllowed(
    parts,
    newDelivery(parts.instance, { ...event, ...updateVariables(undefined) }, message, []),
    undefined,
  );
}

import type { Config } from '../../config/config.js';
import type { EventKind } from '../../core/event.js';
import { preview } from '../../delivery/preview.js';
import { withMessage } from '../../intake/newDelivery.js';
import { RemedyError } from '../../remedy/remedyError.js';
import { linksOf } from '../../store/tickets.js';
import { UserError } from '../../util/errors.js';
import { problemsFor } from '../../zabbix/access.js';
import { alertsOfEvents, kindOf } from '../../zabbix/alerts.js';
import { readVariables, recoveryOf } from '../../zabbix/events.js';
import { readAcknowledgements, updateVariables } from '../../zabbix/updates.js';
import { SEES_ALL } from '../../zabbix/users.js';
import { withReadOnlyParts } from '../wiring.js';
import { explanation, failure, recordInto, type Explanation, type TriedRoute } from './explanation.js';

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
    const { sendto = '', subject = problem.name, message = '' } = alert ?? {};
    const stored = (await readVariables(database, [problem])).get(problem.eventid) ?? {};
    const update = (await readAcknowledgements(database, [alert?.acknowledgeid ?? []].flat())).get(
      alert?.acknowledgeid ?? '',
    );
    const variables = withMessage({ ...stored, ...updateVariables(update) }, { kind, sendto, subject, message });
    if (!alert) console.error(NO_ALERT);
    const links = asNew ? {} : (await linksOf(database, [problem]))(problem);

    const routes: TriedRoute[] = [];
    try {
      const previewed = await preview(parts, { kind, variables, links }, recordInto(routes));
      return explanation(previewed, routes, await parts.remedy.describe().catch(() => undefined));
    } catch (error) {
      if (error instanceof RemedyError && error.failure.kind !== 'permanent') throw new UserError(error.message);
      return failure(parts.rules.evaluate(await parts.settings.complete(variables)), routes, error);
    }
  });
}

import type { Config } from '../../config/config.js';
import type { EventKind } from '../../core/event.js';
import type { FieldValues } from '../../core/incident.js';
import { withMessage } from '../../delivery/newDelivery.js';
import type { Uses } from '../../delivery/parts.js';
import { preview } from '../../delivery/preview.js';
import { kindOf } from '../../delivery/takeAlerts.js';
import { requireValidFields } from '../../remedy/fieldCheck.js';
import { RemedyError } from '../../remedy/remedyError.js';
import { linksOf } from '../../store/tickets.js';
import { UserError } from '../../util/errors.js';
import { problemsFor } from '../../zabbix/access.js';
import { alertsOfEvents } from '../../zabbix/alerts.js';
import { readVariables, recoveryOf } from '../../zabbix/events.js';
import { withReadOnlyParts } from '../wiring.js';
import { explanation, fieldsFor, recordInto, type Explanation, type TriedRoute } from './explanation.js';

const NO_ALERT =
  "Zabbix has made no such alert for this event by the Remedy media. If one is due, look at the action's conditions, " +
  "and at its recipient's rights and media. This is what an alert would do:\n";
const SEES_ALL = { userid: '0', username: '', superAdmin: true };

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
    const variables = withMessage(stored, { kind, sendto, subject, message });
    if (!alert) console.error(NO_ALERT);
    const links = asNew ? {} : (await linksOf(database, [problem]))(problem);

    const routes: TriedRoute[] = [];
    try {
      const { plan, evaluation } = await preview(parts, { kind, variables, links }, recordInto(routes));
      const fields = await fitToSite(
        parts,
        plan.action === 'create' ? 'create' : 'modify',
        fieldsFor(plan, evaluation),
      );
      return explanation(evaluation, routes, plan, fields);
    } catch (error) {
      if (error instanceof RemedyError && error.failure.kind !== 'permanent') throw new UserError(error.message);
      return explanation(parts.rules.evaluate(await parts.settings.complete(variables)), routes, error as Error, {});
    }
  });
}

/** Leaves out the defaults that the site lacks, and fails as a delivery would. */
async function fitToSite(
  { remedy }: Uses<'remedy'>,
  operation: 'create' | 'modify',
  fields: FieldValues,
): Promise<FieldValues> {
  const catalog = (await remedy.describe().catch(() => undefined))?.[operation];
  if (!catalog) return fields;
  requireValidFields(catalog, fields);
  return Object.fromEntries(Object.entries(fields).filter(([name]) => catalog.has(name)));
}

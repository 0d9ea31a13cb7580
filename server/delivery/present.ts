// What a delivery reads afresh when it runs, which may be long after its alert.
import type { Delivery } from '../core/delivery.js';
import { RENEWAL, severityVariables, type EventVariables } from '../core/event.js';
import type { Scale } from '../core/level.js';
import type { Sql } from '../database/database.js';
import type { Remedy } from '../remedy/remedy.js';
import type { Rules } from '../rules/rules.js';
import { levelsOf } from '../store/details.js';
import { alertsOfEvents, kindOf } from '../zabbix/alerts.js';
import { severitiesOfOpen } from '../zabbix/monitoring.js';
import type { PresentEvent } from './appraisal.js';
import type { Uses } from './parts.js';

type Parts = Uses<'database' | 'rules' | 'settings'>;

/** Whether it matters for this event if its problem is still open. */
export function needsSeverity({ readsWhetherOpen }: Rules, variables: EventVariables): boolean {
  return readsWhetherOpen || Boolean(variables['update.oldNseverity']) || RENEWAL in variables;
}

/** Completes a stored event. Without `open` from `severitiesOfOpen`, that is read only where it matters. */
export async function presentEvent(
  parts: Parts,
  stored: PresentEvent,
  open?: ReadonlyMap<string, number>,
): Promise<PresentEvent> {
  const { kind, links } = stored;
  const known = await parts.settings.complete(stored.variables);
  if (!open && !needsSeverity(parts.rules, known)) return { kind, links, variables: known };

  const { eventid = '0' } = known;
  const severity = (open ?? (await severitiesOfOpen(parts.database, [eventid]))).get(eventid);
  const changedSeverity = Boolean(known['update.oldNseverity']);
  const variables = {
    ...known,
    'problem.open': String(severity !== undefined),
    // It may have been lowered again since.
    ...(changedSeverity && severity !== undefined && severityVariables(severity)),
  };
  if (!changedSeverity || kind !== 'update') return { kind, links, variables };
  const { subject, message } = await textOfProblem(parts, variables);
  return { kind, links, variables, asProblem: { subject, message } };
}

/** As its own alert told of the problem. If the action's conditions left it out, it has none. */
export async function textOfProblem(
  { database, settings }: Uses<'database' | 'settings'>,
  { eventid = '0', title = '', 'host.name': host = '', severity = '' }: EventVariables,
): Promise<{ subject: string; message: string; sendto?: string }> {
  const alerts = (await alertsOfEvents(database, [eventid])).filter(
    (alert) => kindOf(alert) === 'problem' && settings.mediatypeids.includes(alert.mediatypeid ?? '') && alert.subject,
  );
  const message = `${title}\nHost: ${host}\nSeverity: ${severity}\nZabbix event: ${eventid}`;
  return alerts[0] ?? { subject: `${host}: ${title}`, message };
}

/** Read it before the incident, so that nothing comes between that read and the write. */
export async function scaleOf(sql: Sql, remedy: Remedy, number: string): Promise<Scale> {
  return { earlier: await levelsOf(sql, number), catalog: (await remedy.describe()).modify };
}

/** Those whose update another delivery can have told in full. Under that setting, only a request itself has the words. */
export function tellable({ config }: Uses<'config'>, deliveries: readonly Delivery[]): readonly Delivery[] {
  return config.delivery.operatorWords === 'always' ? deliveries : deliveries.filter(({ kind }) => kind !== 'manual');
}

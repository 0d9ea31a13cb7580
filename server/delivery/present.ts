// What a delivery reads afresh when it runs, which may be long after its alert.
import { RENEWAL, severityVariables, type EventVariables } from '../core/event.js';
import type { Scale } from '../core/level.js';
import type { Sql } from '../database/database.js';
import type { Remedy } from '../remedy/remedy.js';
import { levelsOf } from '../store/details.js';
import { alertsOfEvents } from '../zabbix/alerts.js';
import { severityIfOpen } from '../zabbix/monitoring.js';
import type { PresentEvent } from './appraisal.js';
import type { Uses } from './parts.js';
import { kindOf } from './takeAlerts.js';

type Parts = Uses<'database' | 'rules' | 'settings'>;

/** Completes a stored event. Whether its problem is open is read only where that matters, or if asked for. */
export async function presentEvent(parts: Parts, stored: PresentEvent, thorough = false): Promise<PresentEvent> {
  const { kind, links } = stored;
  const known = await parts.settings.complete(stored.variables);
  const changedSeverity = Boolean(known['update.oldNseverity']);
  if (!thorough && !changedSeverity && !parts.rules.readsWhetherOpen && !(RENEWAL in known)) {
    return { kind, links, variables: known };
  }
  const severity = await severityIfOpen(parts.database, known.eventid ?? '0');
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

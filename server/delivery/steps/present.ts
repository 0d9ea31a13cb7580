// An event as it stands when its delivery runs, which may be long after its alert.
import type { Delivery } from '../../core/delivery.js';
import { severityVariables, type EventKind, type EventVariables } from '../../core/event.js';
import type { ProblemFacts } from '../../core/facts.js';
import { alertsOfEvents, kindOf } from '../../zabbix/alerts.js';
import type { Uses } from '../parts.js';
import { textOfClosing } from './correlation.js';

export interface PresentEvent {
  readonly delivery: Delivery & { readonly kind: EventKind };
  readonly problem: ProblemFacts;
  readonly variables: EventVariables;
  /** For an update that changed the severity: the subject and message that a new incident would get. */
  readonly asProblem?: { readonly subject: string; readonly message: string };
  /** It goes after the text of its work note. */
  readonly postscript?: string;
}

type Parts = Uses<'database' | 'settings'>;

export async function presentEvent(
  parts: Parts,
  delivery: PresentEvent['delivery'],
  problem: ProblemFacts,
): Promise<PresentEvent | 'later'> {
  const { isOpen = false, severity = 0, openSuccessor, correlation } = problem.zabbix ?? {};
  const changedSeverity = Boolean(delivery.variables['update.oldNseverity']);
  const variables = {
    ...(await parts.settings.complete(delivery.variables)),
    'problem.open': String(isOpen),
    // It may have been lowered again since.
    ...(changedSeverity && isOpen && severityVariables(severity)),
  };
  if (delivery.kind === 'recovery') {
    // Zabbix may send the recoveries of a flapping trigger after its last problem.
    const postscript = openSuccessor && `A later problem of this trigger is still open (event ${openSuccessor}).`;
    const text = correlation && (await textOfClosing(parts, delivery, correlation));
    return text === 'later' ? text : { delivery, problem, variables: { ...variables, ...text }, postscript };
  }
  if (!changedSeverity || delivery.kind !== 'update') return { delivery, problem, variables };
  const { subject, message } = await textOfProblem(parts, variables);
  return { delivery, problem, variables, asProblem: { subject, message } };
}

/** As its own alert told of the problem. If the action's conditions left it out, it has none. */
export async function textOfProblem(
  { database, settings }: Parts,
  { eventid = '0', title = '', 'host.name': host = '', severity = '' }: EventVariables,
): Promise<{ subject: string; message: string; sendto?: string }> {
  const alerts = (await alertsOfEvents(database, [eventid])).filter(
    (alert) => kindOf(alert) === 'problem' && settings.mediatypeids.includes(alert.mediatypeid ?? '') && alert.subject,
  );
  const message = `${title}\nHost: ${host}\nSeverity: ${severity}\nZabbix event: ${eventid}`;
  return alerts[0] ?? { subject: `${host}: ${title}`, message };
}

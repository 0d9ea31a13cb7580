import type { Links } from '../core/delivery.js';
import type { EventKind, EventVariables } from '../core/event.js';
import { plan, type Explorer, type Plan } from '../core/plan.js';
import { applyEach } from '../rules/apply.js';
import type { Evaluation } from '../rules/rules.js';
import { endOfProblem } from '../zabbix/events.js';
import { readCandidate } from './candidate.js';
import { rlStatus } from './deliverEvent.js';
import { findIncidents } from './explorer.js';
import type { Uses } from './parts.js';

export interface Preview {
  readonly plan: Plan;
  readonly evaluation: Evaluation;
}

/** What a delivery would do now. It reads as a delivery does, and writes nothing. */
export async function preview(
  parts: Uses<'database' | 'keys' | 'remedy' | 'rules' | 'settings'>,
  event: { readonly kind: EventKind; readonly variables: EventVariables; readonly links: Links },
  tried?: Explorer['tried'],
): Promise<Preview> {
  const { kind, links } = event;
  const { rules } = parts;
  const variables = await parts.settings.complete(event.variables);
  const evaluate = (linked: boolean, action = ''): Evaluation =>
    rules.evaluate({ ...variables, RL_STATUS: rlStatus(kind, linked), action });
  const { database } = parts;
  const use = parts.remedy.as('operator');
  const endedAt = kind === 'problem' ? await endOfProblem(database, variables.eventid ?? '0') : undefined;
  const inquiry = {
    reopenMs: rules.reopenMs,
    attempts: Infinity,
    endedAt: () => Promise.resolve(endedAt),
    observed: [],
  };
  const routes = applyEach(evaluate(links.linked !== undefined).routes());
  const result = await plan(
    { kind, severity: Number(variables.nseverity), links, routes, reopenMs: rules.reopenMs },
    {
      find: (route) => findIncidents(parts, route, use, endedAt),
      visit: async (number, judge) =>
        judge((await use((remedy) => readCandidate(database, remedy, number, inquiry))).candidate),
      tried,
    },
  );
  return {
    plan: result,
    evaluation: evaluate(result.number !== undefined && result.number === links.linked, result.action),
  };
}

import { composeAlone } from '../../core/compose.js';
import type { EventKind } from '../../core/event.js';
import type { Incident } from '../../core/incident.js';
import { plan, type Knowledge, type Plan } from '../../core/plan.js';
import { decisionOf, unqueued } from '../../delivery/preview.js';
import type { TriedRoute } from '../../delivery/steps/incidentLookup.js';
import { RuleEvaluation } from '../../delivery/steps/ruleEvaluation.js';
import type { Rules, Variables } from '../../rules/rules.js';
import { INCIDENT } from '../../rules/variables.js';
import { readEventFile } from './eventFile.js';
import { explanation, type Explanation } from './explanation.js';

/** Explains a made-up event. It has an incident if the file gives fields of one, and no other incident exists. */
export async function explainFile(rules: Rules, file: string): Promise<Explanation> {
  const given = Object.entries(readEventFile(file));
  const variables = Object.fromEntries(given.filter(([name]) => !name.startsWith(INCIDENT)));
  const incident = incidentIn(Object.fromEntries(given.filter(([name]) => name.startsWith(INCIDENT))));
  const event = { eventid: '0', triggerid: '0' };
  const now = Date.now();
  const delivery = unqueued(
    { ...event, kind: variables.state as EventKind, variables, marker: '', lanes: [], priority: 0 },
    now,
  );
  const tickets = incident ? [{ number: incident.number, linkedAt: now, created: true }] : [];
  const problem = { ...event, tickets, deliveries: [], findings: {} };
  const evaluation = await RuleEvaluation.of(rules, { delivery, problem, variables });

  const routes: TriedRoute[] = [];
  const searches: string[] = [];
  const knowledge: Knowledge = {
    found: ({ name }) => (searches.push(`"${name}"`), []),
    incident: () => incident,
    date: () => ({}),
    admits: () => true,
    isStorm: () => false,
  };
  // It knows all that there is, so the plan needs nothing more.
  const planned = plan(evaluation.situation(now), knowledge, (route, result) => routes.push({ route, result })) as Plan;
  const caveat =
    searches.length > 0 ? `. With a database, the route ${searches.join(' or ')} may attach it instead` : '';
  const decided = { ...planned, reason: planned.reason + (planned.action === 'fail' ? '' : caveat) };
  if (decided.action !== 'create' && decided.number === undefined) {
    return explanation({ evaluation, routes, decision: decisionOf(evaluation.outcomeOf(decided)) });
  }
  const draft = evaluation
    .entry(decided)
    .draft(decided.number && incident ? { incident, scale: { earlier: [] } } : undefined);
  const write = { fields: composeAlone(decided.action, draft.fields, undefined, now), drafts: [draft] as const };
  return explanation({ evaluation, routes, decision: decisionOf(draft.outcome), write });
}

function incidentIn(variables: Variables): Incident | undefined {
  const entries = Object.entries(variables).map(
    ([name, value]) => [name.replace(/^incident\.(fields\.)?/, ''), value] as const,
  );
  if (entries.length === 0) return undefined;
  const fields = Object.fromEntries(entries);
  const { Incident_Number: number = 'Its incident', Status: status = 'Assigned' } = fields;
  return { number, status, assignee: fields.Assignee ?? '', group: fields.Assigned_Group ?? '', fields };
}

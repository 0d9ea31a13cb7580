import type { EventKind } from '../../core/event.js';
import type { Incident } from '../../core/incident.js';
import { plan, type Explorer } from '../../core/plan.js';
import { Appraisal } from '../../delivery/appraisal.js';
import type { Rules, Variables } from '../../rules/rules.js';
import { INCIDENT } from '../../rules/variables.js';
import { readEventFile } from './eventFile.js';
import { explanation, failure, recordInto, type Explanation, type TriedRoute } from './explanation.js';

/** Explains a made-up event. It has an incident if the file gives fields of one, and no other incident exists. */
export async function explainFile(rules: Rules, file: string): Promise<Explanation> {
  const given = Object.entries(readEventFile(file));
  const variables = Object.fromEntries(given.filter(([name]) => !name.startsWith(INCIDENT)));
  const incident = incidentOf(Object.fromEntries(given.filter(([name]) => name.startsWith(INCIDENT))));
  const kind = variables.state as EventKind;
  const appraisal = new Appraisal(rules, { kind, variables, links: { linked: incident?.number } });

  const routes: TriedRoute[] = [];
  const searches: string[] = [];
  const explorer: Explorer = {
    find: ({ name }) => (searches.push(`"${name}"`), []),
    visit: (_number, judge) => Promise.resolve(incident && judge(incident)),
    tried: recordInto(routes),
  };
  try {
    const result = await plan(appraisal.situation, explorer);
    const caveat =
      searches.length > 0 ? `. With a database, the route ${searches.join(' or ')} may attach it instead` : '';
    const found = incident && { incident, scale: { earlier: [] } };
    return explanation({ plan: { ...result, reason: result.reason + caveat }, appraisal, found }, routes);
  } catch (error) {
    return failure(appraisal.evaluation, routes, error);
  }
}

function incidentOf(variables: Variables): Incident | undefined {
  const entries = Object.entries(variables).map(
    ([name, value]) => [name.replace(/^incident\.(fields\.)?/, ''), value] as const,
  );
  if (entries.length === 0) return undefined;
  const fields = Object.fromEntries(entries);
  const { Incident_Number: number = 'Its incident', Status: status = 'Assigned' } = fields;
  return { number, status, assignee: fields.Assignee ?? '', group: fields.Assigned_Group ?? '', fields };
}

import type { FieldValues } from '../../core/incident.js';
import type { Preview } from '../../delivery/preview.js';
import type { Trace } from '../../delivery/steps/decide.js';
import { requireValidFields } from '../../remedy/fieldCheck.js';
import type { FieldCatalog, Site } from '../../remedy/remedy.js';
import { RuleError } from '../../rules/ruleError.js';
import type { Variables } from '../../rules/rules.js';
import { INCIDENT, isEventVariable } from '../../rules/variables.js';
import { messageOf } from '../../util/errors.js';
import { printTable } from '../output.js';
import { laterSteps } from './later.js';

interface ShownRoute {
  readonly name: string;
  readonly origin: string;
  readonly conditions: string;
  readonly result: string;
}

export interface Explanation {
  readonly variables: Variables;
  readonly key: string;
  readonly routes: readonly ShownRoute[];
  /** `fail` is a delivery that would be kept as failed. */
  readonly decision: { readonly action: string; readonly reason: string; readonly incident?: string };
  readonly fields: Readonly<Record<string, string>>;
  /** For a problem that gets an incident: what would happen later, by occasion. */
  readonly later?: Readonly<Record<string, string>>;
}

export function explanation({ decision, write, evaluation, routes = [] }: Preview, site?: Site): Explanation {
  const { action, reason, number } = decision;
  const sent = write ? fitToSite(write.fields, action === 'create' ? site?.create : site?.modify) : {};
  return {
    variables: shown((write?.drafts[0].evaluation ?? evaluation?.evaluation)?.variables ?? {}),
    key: evaluation?.key ?? '',
    routes: routes.map(({ route: { name, origin, reason }, result }) => ({ name, origin, conditions: reason, result })),
    decision: { action, reason, incident: number },
    fields: Object.fromEntries(Object.entries(sent).map(([name, { value }]) => [name, value])),
    later: write && evaluation?.belongs ? laterSteps(evaluation.rules, evaluation.event.variables) : undefined,
  };
}

/** For a delivery that would be kept as failed. */
export function failure(trace: Trace, error: unknown): Explanation {
  if (error instanceof RuleError) throw error;
  return explanation({ ...trace, decision: { action: 'fail', reason: messageOf(error) } });
}

/** Leaves out the defaults that the site lacks, and fails as a delivery would. */
function fitToSite(fields: FieldValues, catalog: FieldCatalog | undefined): FieldValues {
  if (!catalog) return fields;
  requireValidFields(catalog, fields);
  return Object.fromEntries(Object.entries(fields).filter(([name]) => catalog.has(name)));
}

/** An incident has some hundred fields, most of them empty, and each under two names. */
function shown(variables: Variables): Variables {
  const hasShorterName = (name: string): boolean =>
    name.includes('.fields.') && isEventVariable(name.replace('.fields.', '.'));
  const worthShowing = ([name, value]: [string, string]): boolean =>
    !name.startsWith(INCIDENT) || (value !== '' && isEventVariable(name) && !hasShorterName(name));
  return Object.fromEntries(Object.entries(variables).filter(worthShowing));
}

export function printExplanation({ variables, key, routes, decision, fields, later = {} }: Explanation): void {
  const pairs = (values: Variables): string[][] =>
    Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]);
  const section = (header: string[], rows: string[][]): void => {
    if (rows.length === 0) return;
    printTable(header, rows);
    console.log();
  };
  section(['VARIABLE', 'VALUE'], pairs(variables));
  section(['KEY'], key === '' ? [] : [[JSON.stringify(key)]]);
  section(
    ['ROUTE', 'AT', 'CONDITIONS', 'RESULT'],
    routes.map(({ name, origin, conditions, result }) => [name, origin, conditions, result]),
  );
  section(['DECISION', 'REASON'], [[decision.action, decision.reason]]);
  section(['FIELD', 'VALUE'], pairs(fields));
  section(['IF LATER', 'THEN'], Object.entries(later));
}

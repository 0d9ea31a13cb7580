import { composeCreate, composeNote, composeReopen } from '../../core/compose.js';
import { stormFields } from '../../core/flood.js';
import type { FieldValues } from '../../core/incident.js';
import { describeLift } from '../../core/level.js';
import type { Explorer } from '../../core/plan.js';
import type { Preview } from '../../delivery/preview.js';
import { requireValidFields } from '../../remedy/fieldCheck.js';
import type { FieldCatalog, Site } from '../../remedy/remedy.js';
import { RuleError } from '../../rules/ruleError.js';
import type { Evaluation, Variables } from '../../rules/rules.js';
import { INCIDENT, isEventVariable } from '../../rules/variables.js';
import { messageOf } from '../../util/errors.js';
import { printTable } from '../output.js';
import { laterSteps } from './later.js';

export interface TriedRoute {
  readonly name: string;
  readonly origin: string;
  readonly conditions: string;
  readonly result: string;
}

export interface Explanation {
  readonly variables: Variables;
  readonly key: string;
  readonly routes: readonly TriedRoute[];
  /** `fail` is a delivery that would be kept as failed. */
  readonly decision: { readonly action: string; readonly reason: string; readonly incident?: string };
  readonly fields: Readonly<Record<string, string>>;
  /** For a problem that gets an incident: what would happen later, by occasion. */
  readonly later?: Readonly<Record<string, string>>;
}

export function recordInto(routes: TriedRoute[]): NonNullable<Explorer['tried']> {
  return ({ name, origin, reason }, result) => routes.push({ name, origin, conditions: reason, result });
}

export function explanation({ plan, appraisal, found }: Preview, routes: TriedRoute[], site?: Site): Explanation {
  const { action, reason, number } = plan;
  const writes = action !== 'nothing' && action !== 'suppress';
  const writing =
    action === 'create' ? appraisal.creation() : writes && found ? appraisal.update(action, found) : undefined;
  const compose = action === 'create' ? composeCreate : action === 'reopen' ? composeReopen : composeNote;
  // Only a real delivery has a marker.
  const given =
    writing && action === 'create' && plan.flood ? stormFields(writing.fields, plan.flood) : writing?.fields;
  const fields = given ? compose(given, undefined, Date.now()) : {};
  const sent = fitToSite(fields, action === 'create' ? site?.create : site?.modify);
  return {
    variables: shown((writing ?? appraisal).evaluation.variables),
    key: appraisal.evaluation.key,
    routes,
    decision: { action, reason: reason + describeLift(writing?.lifted ?? {}), incident: number },
    fields: Object.fromEntries(Object.entries(sent).map(([name, { value }]) => [name, value])),
    later: writing && appraisal.belongs ? laterSteps(appraisal.rules, appraisal.event.variables) : undefined,
  };
}

/** For a delivery that would be kept as failed. */
export function failure(evaluation: Evaluation, routes: TriedRoute[], error: unknown): Explanation {
  if (error instanceof RuleError) throw error;
  const decision = { action: 'fail', reason: messageOf(error) };
  return { variables: evaluation.variables, key: evaluation.key, routes, decision, fields: {} };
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

import { composeCreate, composeNote, composeReopen } from '../../core/compose.js';
import type { FieldValues } from '../../core/incident.js';
import type { Explorer, Plan } from '../../core/plan.js';
import { RuleError } from '../../rules/ruleError.js';
import type { Evaluation, Variables } from '../../rules/rules.js';
import { printTable } from '../output.js';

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
}

export function recordInto(routes: TriedRoute[]): NonNullable<Explorer['tried']> {
  return ({ name, origin, reason }, result) => routes.push({ name, origin, conditions: reason, result });
}

/** The fields for this plan, but for the marker, which only a real delivery has. */
export function fieldsFor({ action }: Plan, evaluation: Evaluation): FieldValues {
  if (action === 'nothing' || action === 'suppress') return {};
  if (action === 'create') return composeCreate(evaluation.fields('create'), undefined, Date.now());
  return (action === 'reopen' ? composeReopen : composeNote)(evaluation.fields('update'), undefined, Date.now());
}

export function explanation(
  evaluation: Evaluation,
  routes: TriedRoute[],
  plan: Plan | Error,
  fields: FieldValues,
): Explanation {
  if (plan instanceof RuleError) throw plan;
  return {
    variables: evaluation.variables,
    key: evaluation.key,
    routes,
    decision:
      plan instanceof Error
        ? { action: 'fail', reason: plan.message }
        : { action: plan.action, reason: plan.reason, incident: plan.number },
    fields: Object.fromEntries(Object.entries(fields).map(([name, { value }]) => [name, value])),
  };
}

export function printExplanation({ variables, key, routes, decision, fields }: Explanation): void {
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
}

import type { FieldValues } from '../../../server/core/incident.js';
import type { Qualifier } from '../../../server/core/route.js';
import { loadRules } from '../../../server/rules/load.js';
import type { Rules, Variables } from '../../../server/rules/rules.js';

/** Rules from YAML text, or from the data that it would hold. */
export function rulesOf(form: string | object): Rules {
  return loadRules({ text: typeof form === 'string' ? form : JSON.stringify(form), file: 'rules.yaml' });
}

export function valuesOf(fields: FieldValues): Record<string, string> {
  return Object.fromEntries(Object.entries(fields).map(([name, { value }]) => [name, value]));
}

/** The value of a field of a new incident. */
export function fieldValue(field: string | object, event: Variables = {}): string | undefined {
  return rulesOf({ create: { Own: field } })
    .evaluate(event)
    .fields('create').Own?.value;
}

/** What an expression makes of `input`. */
export function expressionValue(expression: object, input: string, event: Variables = {}): string {
  const expressions = [{ name: 'result', source: '[title]', ...expression }];
  return rulesOf({ expressions, key: '[result]' }).evaluate({ ...event, title: input }).key;
}

export function qualifierOf(qualifier: object, event: Variables = {}): Qualifier {
  const [route] = rulesOf({ route: [{ attach: 'Test', ...qualifier }] })
    .evaluate(event)
    .routes();
  if (route?.type !== 'attach') throw new Error('The route did not apply.');
  return route.qualifier;
}

/** Those of `keys` that a key pattern finds. */
export function keysFound(pattern: string, keys: string[], event: Variables = {}): string[] {
  const qualifier = qualifierOf({ toSourceKeyPattern: pattern }, event);
  if (qualifier.type !== 'toSourceKeyPattern') throw new Error('The qualifier is of another type.');
  return qualifier.pattern.filter(keys);
}

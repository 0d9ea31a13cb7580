import { unique } from '../util/collections.js';
import { domainOf, resultsOver } from './domains.js';
import { compileOperation } from './expressionTypes.js';
import type { ExpressionForm } from './form.js';
import type { Place } from './place.js';
import { RuleError } from './ruleError.js';
import type { Lookup, Scope } from './scope.js';
import { compileTemplate, namesInBrackets } from './template.js';

/** A list of expressions, each of which sees those above it. */
export interface Expressions {
  /** The outer scope, with `names` added. */
  readonly scope: Scope;
  readonly names: readonly string[];
  /** Adds the expressions to `outer`. Each is evaluated when first read, so a failure hurts only its readers. */
  over(outer: Lookup): Lookup;
}

type Evaluate = (lookup: Lookup) => readonly (string | undefined)[];

/** An expression is evaluated from within its reader, so a chain takes room on the stack, which patterns need too. */
const LONGEST_CHAIN = 200;

export function compileExpressions(
  forms: readonly ExpressionForm[] | undefined,
  outerScope: Scope,
  listPlace: Place,
): Expressions {
  const definitions = new Map<string, { evaluate: Evaluate; group: number }>();
  let scope = outerScope;
  for (const [index, form] of (forms ?? []).entries()) {
    const place = listPlace.at(index);
    const depth = chainDepth(form, scope, place);
    const source = compileTemplate(form.source, scope, place.at('source'));
    const { apply, groupCount = 0 } = compileOperation(form, scope, place);
    const evaluate: Evaluate = (lookup) => place.run(() => apply(source.render(lookup), lookup));
    const results = resultsOver(domainOf(source.parts, scope), apply);
    for (let group = 0; group <= groupCount; group++) {
      const name = group === 0 ? form.name : `${form.name}_${group}`;
      if (scope.isTaken(name)) place.at('name').refuse(`There is already a variable [${name}]. Choose another name.`);
      definitions.set(name, { evaluate, group });
      scope = scope.with(name, { depth, domain: results && unique(results.map((values) => values[group] ?? '')) });
    }
  }

  const over = (outer: Lookup): Lookup => {
    const results = new Map<Evaluate, ReturnType<Evaluate> | RuleError>();
    const lookup: Lookup = (name) => {
      const definition = definitions.get(name);
      if (!definition) return outer(name);
      const result = results.get(definition.evaluate) ?? attempt(() => definition.evaluate(lookup));
      results.set(definition.evaluate, result);
      if (result instanceof RuleError) throw result;
      return result[definition.group] ?? '';
    };
    return lookup;
  };
  return { scope, names: [...definitions.keys()], over };
}

function chainDepth({ name, source, pattern, from, to }: ExpressionForm, scope: Scope, place: Place): number {
  const read = [source, pattern, from, to].flatMap((text = '') => namesInBrackets(text));
  const depth = 1 + read.reduce((deepest, each) => Math.max(deepest, scope.depthOf(each)), 0);
  if (depth > LONGEST_CHAIN) {
    place.refuse(
      `[${name}] ends a chain of more than ${LONGEST_CHAIN} expressions, each of which reads the one before. ` +
        'Do it in fewer steps, such as one replaceAll for many of type replace.',
    );
  }
  return depth;
}

/** The result of `work`, or the `RuleError` that it threw. */
export function attempt<T>(work: () => T): T | RuleError {
  try {
    return work();
  } catch (error) {
    if (error instanceof RuleError) return error;
    throw error;
  }
}

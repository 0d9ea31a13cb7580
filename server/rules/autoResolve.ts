import { parseDuration } from '../util/duration.js';
import { compileAll } from './conditions.js';
import { defaults } from './defaults.js';
import { compileExpressions } from './expressions.js';
import { compileSection, type Section } from './fields.js';
import type { AutoResolveForm } from './form.js';
import type { Place } from './place.js';
import type { AutoResolve } from './rules.js';
import { lookupIn, Scope } from './scope.js';

export function compileAutoResolve(
  form: AutoResolveForm,
  place: Place,
): { autoResolve: AutoResolve } & Pick<Section, 'configured' | 'filled'> {
  const expressions = compileExpressions(form.expressions, Scope.incident, place.at('expressions'));
  const conditions = compileAll(form.conditions, expressions.scope, place.at('conditions'));
  const section = compileSection('resolve', defaults.resolve, form.fields, expressions.scope, place.at('fields'));
  return {
    configured: section.configured,
    filled: section.filled,
    autoResolve: {
      holdMs: parseDuration(form.after),
      imported: form.imported,
      stopped: form.stopped,
      spares(incident) {
        const { holds, reason } = conditions.judge(expressions.over(lookupIn(incident)));
        return holds ? undefined : reason;
      },
      fields: (incident) => section.values(expressions.over(lookupIn(incident))),
    },
  };
}

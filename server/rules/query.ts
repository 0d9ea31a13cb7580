import { escapeQualification } from '../core/qualification.js';
import { Mistake } from '../java/mistake.js';
import type { Place } from './place.js';
import type { Lookup, Scope } from './scope.js';
import { allEmpty, parseTemplate, type Part, renderParts } from './template.js';

/** A filled qualification, or an empty one with the cause. */
export interface Query {
  readonly value: string;
  readonly whyEmpty?: string;
}

/** A Remedy qualification whose meaning no variable's value can change or widen. */
export function compileQuery(text: string, scope: Scope, place: Place): (lookup: Lookup) => Query {
  const parts = place.load(() => parseTemplate(text, scope));
  const inLike = place.load(() => variablesInLike(parts));
  return (lookup) => {
    if (allEmpty(parts, lookup)) return { value: '', whyEmpty: 'its variables are empty' };
    // No way of escaping a wildcard works on every database under Remedy.
    const unsafe = inLike.find((name) => /^$|[%_[\\]/.test(lookup(name)));
    if (unsafe !== undefined) {
      const fault = lookup(unsafe) === '' ? 'is empty' : 'holds %, _, [ or \\';
      return { value: '', whyEmpty: `[${unsafe}] ${fault}, so LIKE could find unrelated incidents` };
    }
    return { value: place.run(() => renderParts(parts, (name) => escapeQualification(lookup(name)))) };
  };
}

/** Also refuses a variable anywhere but in a quoted value. */
function variablesInLike(parts: readonly Part[]): string[] {
  const names: string[] = [];
  let quote: string | undefined;
  let like = false;
  for (const part of parts) {
    if (typeof part !== 'string') {
      if (quote !== '"') {
        throw new Mistake(
          `[${part.variable}] stands outside a quoted value, where an event's text could change the query. ` +
            `Write "[${part.variable}]", in double quotes.`,
        );
      }
      if (like) names.push(part.variable);
      continue;
    }
    for (const [token] of part.matchAll(/["']|LIKE|\b(?:AND|OR)\b/gi)) {
      if (quote) quote = token === quote ? undefined : quote;
      else if (token === '"' || token === "'") quote = token;
      else like = token.toUpperCase() === 'LIKE';
    }
  }
  if (quote) throw new Mistake(`The query opens a ${quote} that it does not close. Add the closing one.`);
  return names;
}

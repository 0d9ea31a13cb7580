import type { KeyPattern } from '../core/route.js';
import { Mistake } from '../java/mistake.js';
import { Pattern } from '../java/regex/pattern.js';
import { compilePatternTemplate } from './patternTemplate.js';
import type { Place } from './place.js';
import type { Lookup, Scope } from './scope.js';
import { allEmpty, soleVariable } from './template.js';

const MAX_EVENT_PATTERN = 2048;
const NO_KEYS: KeyPattern = { source: '', prefix: '', filter: () => [] };

/** A pattern that is one variable and nothing else comes from the event. In any other, values are literal. */
export function compileKeyPattern(text: string, scope: Scope, place: Place): (lookup: Lookup) => KeyPattern {
  const template = compilePatternTemplate(text, scope, place, 'key');
  const only = soleVariable(template.parts);
  return (lookup) => {
    if (allEmpty(template.parts, lookup)) return NO_KEYS;
    const pattern = only === undefined ? template.fill(lookup) : place.run(() => fromEvent(lookup(only)));
    return {
      source: pattern.source,
      prefix: pattern.prefix,
      filter: (keys) => place.run(() => pattern.filter(keys.filter((key) => key !== ''))),
    };
  };
}

function fromEvent(source: string): Pattern {
  if (source.length <= MAX_EVENT_PATTERN) return new Pattern(source, 'key');
  throw new Mistake(`The event's key pattern is longer than ${MAX_EVENT_PATTERN} characters. Shorten it.`);
}

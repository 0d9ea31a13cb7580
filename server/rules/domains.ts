// What can be said of a rule before any event has come: all the values that its texts can have.
import { unique } from '../util/collections.js';
import type { Lookup, Scope } from './scope.js';
import type { Part } from './template.js';

const MOST_VALUES = 200;
const LONGEST_VALUE = 1000;

/** Every text that these parts can give, and perhaps more, where those are few. */
export function domainOf(parts: readonly Part[], scope: Scope): readonly string[] | undefined {
  let texts = [''];
  for (const part of parts) {
    const values = typeof part === 'string' ? [part] : scope.domainOf(part.variable);
    if (!values || texts.length * values.length > MOST_VALUES) return undefined;
    texts = texts.flatMap((text) => values.map((value) => text + value));
    if (texts.some((text) => text.length > LONGEST_VALUE)) return undefined;
  }
  return texts;
}

/** What `work` can give for the values of a domain. That is unknown if it reads a variable, or fails. */
export function resultsOver<T>(
  domain: readonly string[] | undefined,
  work: (value: string, lookup: Lookup) => T,
): T[] | undefined {
  const noEvent: Lookup = (name) => {
    throw new Error(`[${name}] needs an event.`);
  };
  try {
    return domain && unique(domain.map((value) => work(value, noEvent)));
  } catch {
    return undefined;
  }
}

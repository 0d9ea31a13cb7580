import { distance } from 'fastest-levenshtein';
import { Mistake } from '../java/mistake.js';
import { type Dialect, Pattern, quotePattern } from '../java/regex/pattern.js';
import type { Place } from './place.js';
import type { Lookup, Scope } from './scope.js';
import { appendText, bracketed, meansVariable, type Part, renderParts, variablesOf } from './template.js';

/** A regular expression that may hold variables, whose values match literally. */
export interface PatternTemplate {
  readonly parts: readonly Part[];
  /** The pattern with its variables empty. Values add no group, so it has the groups of every filled one. */
  readonly shape: Pattern;
  fill(lookup: Lookup): Pattern;
}

export function compilePatternTemplate(
  text: string,
  scope: Scope,
  place: Place,
  dialect: Dialect = 'java',
): PatternTemplate {
  const parts = place.load(() => splitPattern(text, scope));
  const build = (lookup: Lookup): Pattern => {
    const source = renderParts(parts, (name) => `(?:${quotePattern(lookup(name))})`);
    return new Pattern(source, dialect, text);
  };
  const shape = place.load(() => build(() => ''));
  const constant = variablesOf(parts).length === 0;
  return { parts, shape, fill: (lookup) => (constant ? shape : place.run(() => build(lookup))) };
}

/** Brackets are a character class, as in Java, unless they hold a variable's name and stand outside any class. */
function splitPattern(text: string, scope: Scope): Part[] {
  const parts: Part[] = [];
  let depth = 0;
  let quoting = false;
  for (let index = 0; index < text.length;) {
    const name = depth === 0 && text[index] === '[' ? bracketed(text, index) : undefined;
    if (name !== undefined && scope.has(name)) {
      parts.push(...(quoting ? ['\\E', { variable: name }, '\\Q'] : [{ variable: name }]));
      index += name.length + 2;
      continue;
    }
    if (name !== undefined && !quoting && isMisspelt(name, scope)) {
      throw new Mistake(
        `${scope.unknown(name)} For the text itself, write \\[${name}\\]; for a character class, [[${name}]].`,
      );
    }
    // A "]" right after the opening of a class is one of its characters.
    const token: string = (quoting ? /^(?:\\E|.)/s : /^(?:\\c.|\\.|\[\^?\]?|.)/s).exec(text.slice(index))?.[0] ?? '';
    if (quoting) quoting = token !== '\\E';
    else if (token === '\\Q') quoting = true;
    else if (token.startsWith('[')) depth++;
    else if (token === ']' && depth > 0) depth--;
    appendText(parts, token);
    index += token.length;
  }
  return parts;
}

/** A class has no reason to list a letter twice, or to nearly spell a variable. */
function isMisspelt(name: string, scope: Scope): boolean {
  if (meansVariable(name, scope)) return true;
  if (!/^[A-Za-z][\w.]{3,}$/.test(name)) return false;
  const near = (known: string): boolean => known.length > 3 && distance(known.toLowerCase(), name.toLowerCase()) <= 2;
  return /([A-Za-z]).*\1/.test(name) || scope.names.some(near);
}

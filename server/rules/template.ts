import { Mistake } from '../java/mistake.js';
import type { Place } from './place.js';
import type { Lookup, Scope } from './scope.js';

/** Literal text, or a variable. */
export type Part = string | { readonly variable: string };

export interface Template {
  readonly parts: readonly Part[];
  /** The text, if it holds no variable. */
  readonly literal?: string;
  render(lookup: Lookup): string;
}

/** Chained expressions can multiply a text's length; this stops them long before memory runs out. */
const MAX_LENGTH = 16 * 1024 * 1024;

export function checkLength(length: number): void {
  if (length > MAX_LENGTH) throw new Mistake('The result is longer than 16 million characters. Shorten the source.');
}

const PREFIXED = /^(?:tags?|fields?|inventory)\./i;

/** What stands between the bracket at `index` and the next one, if that closes it. */
export function bracketed(text: string, index: number): string | undefined {
  return /^\[([^[\]]*)\]/.exec(text.slice(index))?.[1];
}

/** All that a text may mean as variables, without a scope to tell. */
export function namesInBrackets(text: string): string[] {
  return [...text.matchAll(/\[([^[\]]+)\]/g)].map(([, name = '']) => name);
}

/** Whether the writer can only have meant a variable by this, spelt right or not. */
export function meansVariable(name: string, scope: Scope): boolean {
  const spellings = ['_', '.'].map((joint) => name.trim().replaceAll(' ', joint));
  return PREFIXED.test(name) || spellings.some((spelling) => scope.has(spelling));
}

/** The variable that starts at `index`, if any. `asText` shows how a name in brackets is written as plain text. */
export function variableAt(
  text: string,
  index: number,
  scope: Scope,
  asText: (name: string) => string,
): string | undefined {
  if (text[index] !== '[') return undefined;
  const name = bracketed(text, index);
  if (name === undefined) {
    const open = /^[\w.]*/.exec(text.slice(index + 1))?.[0] ?? '';
    const neverClosed = scope.has(open) && !text.includes(']', index);
    if (!neverClosed && !PREFIXED.test(open)) return undefined;
    throw new Mistake(
      `The variable that starts with "[${open}" is not closed. End it with "]"; a name holds no bracket.`,
    );
  }
  if (scope.has(name)) return name;
  if (!/^[A-Za-z_][\w.-]*$/.test(name) && !meansVariable(name, scope)) return undefined;
  throw new Mistake(`${scope.unknown(name)} For the text itself, write ${asText(name)}.`);
}

/** The template that stands for just this text. */
export function literal(text: string): string {
  return text.replace(/[[\]]/g, '$&$&');
}

/** Adds to the literal text at the end of `parts`. */
export function appendText<T>(parts: (string | T)[], text: string): void {
  const last = parts.at(-1);
  if (typeof last === 'string') parts[parts.length - 1] = last + text;
  else parts.push(text);
}

/** `[name]` is a variable, `[[` and `]]` are single brackets, and brackets around what is no name are text. */
export function parseTemplate(text: string, scope: Scope): Part[] {
  const parts: Part[] = [];
  for (let index = 0; index < text.length;) {
    const doubled = text.startsWith('[[', index) || text.startsWith(']]', index);
    const variable = doubled ? undefined : variableAt(text, index, scope, (name) => `[[${name}]]`);
    if (variable === undefined) appendText(parts, text.charAt(index));
    else parts.push({ variable });
    index += variable === undefined ? (doubled ? 2 : 1) : variable.length + 2;
  }
  return parts;
}

export function variablesOf(parts: readonly Part[]): string[] {
  return parts.flatMap((part) => (typeof part === 'string' ? [] : [part.variable]));
}

/** The variable's name, where the parts are one variable and nothing else. */
export function soleVariable(parts: readonly Part[]): string | undefined {
  const [only] = parts;
  return parts.length === 1 && typeof only === 'object' ? only.variable : undefined;
}

/** Whether there are variables, and none of them has a value. */
export function allEmpty(parts: readonly Part[], lookup: Lookup): boolean {
  const variables = variablesOf(parts);
  return variables.length > 0 && variables.every((name) => lookup(name) === '');
}

export function renderParts(parts: readonly Part[], lookup: Lookup): string {
  let text = '';
  for (const part of parts) {
    text += typeof part === 'string' ? part : lookup(part.variable);
    checkLength(text.length);
  }
  return text;
}

export function compileTemplate(text: string, scope: Scope, place: Place): Template {
  const parts = place.load(() => parseTemplate(text, scope));
  return {
    parts,
    literal: variablesOf(parts).length === 0 ? renderParts(parts, () => '') : undefined,
    render: (lookup) => place.run(() => renderParts(parts, lookup)),
  };
}

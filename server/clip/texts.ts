import type { Draft } from './draft.js';
import type { Vocabulary } from './vocabulary.js';
import type { Element } from './xml.js';

export interface Context {
  readonly draft: Draft;
  readonly vocabulary: Vocabulary;
}

const NAME = /^[\p{L}_][\p{L}\d_ .-]*$/u;

function isKnown(name: string, { vocabulary }: Context): boolean {
  return vocabulary.isLost(name) || vocabulary.translate(name) !== undefined;
}

function variable(name: string, at: Element, { draft, vocabulary }: Context): string {
  const ours = vocabulary.translate(name);
  if (ours === undefined) draft.refuse(at, vocabulary.whyNot(name));
  else if (ours !== name) draft.add('changed', at, `[${name}] became [${ours}].`);
  return `[${ours ?? name}]`;
}

function bracketed(name: string, at: Element, context: Context, asText: string): string {
  if (NAME.test(name) || isKnown(name, context)) return variable(name, at, context);
  context.draft.add('check', at, `[${name}] is taken as text, not as a variable.`);
  return asText;
}

/** A text with variables. Any other bracket is doubled. */
export function convertTemplate(text: string, at: Element, context: Context): string {
  return text.replace(/\[([^[\]]+)\]|[[\]]/g, (token, name?: string) =>
    name === undefined ? token + token : bracketed(name, at, context, `[${token}]`),
  );
}

/** The replacement for a pattern, where a backslash makes a bracket text. */
export function convertReplacement(text: string, at: Element, context: Context): string {
  return text.replace(/\\.|\[([^[\]]+)\]|\[/gs, (token, name?: string) => {
    if (name !== undefined) return bracketed(name, at, context, `\\${token}`);
    return token === '[' ? '\\[' : token;
  });
}

/** A regular expression, where brackets may be a variable or a character class. */
export function convertPattern(text: string, at: Element, context: Context): string {
  return text.replace(/\\.|\[([^[\]\\]+)\]/gs, (token, name?: string) => {
    if (name === undefined || !(isKnown(name, context) || isWord(name))) return token;
    if (token !== text) context.draft.add('check', at, `In a pattern, the value of ${token} is matched literally.`);
    return variable(name, at, context);
  });
}

/** A class lists its letters in order, as [aeiou] does, or in capitals, as [KMGT] does. */
function isWord(name: string): boolean {
  return /^[A-Za-z][a-z]{2}[\w .]*$/.test(name) && [...name].sort().join('') !== name;
}

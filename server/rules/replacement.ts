import { Mistake } from '../java/mistake.js';
import type { Groups, Pattern } from '../java/regex/pattern.js';
import type { Lookup, Scope } from './scope.js';
import { appendText, checkLength, type Part, variableAt } from './template.js';

export type Replacement = readonly (Part | { readonly group: number })[];

/** Java's replacement syntax (`$1`, `${name}`, a backslash before any character), and variables. */
export function parseReplacement(text: string, pattern: Pattern, scope: Scope): Replacement {
  const parts: Replacement[number][] = [];
  for (let index = 0; index < text.length;) {
    const variable = variableAt(text, index, scope, (name) => `\\[${name}]`);
    if (variable !== undefined) {
      parts.push({ variable });
      index += variable.length + 2;
    } else if (text[index] === '$') {
      const { group, length } = readGroup(text.slice(index), pattern);
      parts.push({ group });
      index += length;
    } else {
      if (text[index] === '\\' && ++index === text.length) {
        throw new Mistake('The replacement ends with a backslash. Write \\\\ for the character itself.');
      }
      appendText(parts, text.charAt(index++));
    }
  }
  return parts;
}

function readGroup(text: string, pattern: Pattern): { group: number; length: number } {
  const [whole, name, digits] = /^\$(?:\{([A-Za-z][A-Za-z\d]*)\}|(\d+))/.exec(text) ?? [];
  if (whole === undefined) {
    throw new Mistake('In a replacement, $ starts a group such as $1 or ${name}. Write \\$ for the character itself.');
  }
  // Further digits belong to the number only while the pattern has such a group.
  let used = digits ?? '';
  while (used.length > 1 && Number(used) > pattern.groupCount) used = used.slice(0, -1);
  const group = name === undefined ? Number(used) : pattern.groupNames.get(name);
  if (group === undefined || group > pattern.groupCount) {
    throw new Mistake(`The pattern has no group ${whole}. Add the group, or write \\$ for a dollar sign.`);
  }
  return { group, length: name === undefined ? used.length + 1 : whole.length };
}

/** `text` with its first `limit` matches replaced. */
export function replaceMatches(
  text: string,
  pattern: Pattern,
  replacement: Replacement,
  lookup: Lookup,
  limit: number,
): string {
  const valueOf = (part: Replacement[number], groups: Groups): string => {
    if (typeof part === 'string') return part;
    return 'group' in part ? (groups[part.group] ?? '') : lookup(part.variable);
  };
  let result = '';
  let copied = 0;
  for (const { start, end, groups } of pattern.findAll(text, limit)) {
    result += text.slice(copied, start);
    for (const part of replacement) {
      result += valueOf(part, groups);
      checkLength(result.length);
    }
    copied = end;
  }
  return result + text.slice(copied);
}

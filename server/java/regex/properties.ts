import { inSet } from './characters.js';
import type { CharTest } from './syntaxTree.js';

const CATEGORY = /^(?:L[ultmoC]?|M[nec]?|N[dlo]?|Z[slp]?|C[cfosn]?|P[dsecoif]?|S[mcko]?)$/;
const CASED = '\\p{Lowercase}\\p{Uppercase}\\p{Lt}';

/** The POSIX classes are ASCII only. */
const NAMED = new Map(
  Object.entries({
    Lower: 'a-z',
    Upper: 'A-Z',
    ASCII: '\\0-\\x7f',
    Alpha: 'A-Za-z',
    Digit: '0-9',
    Alnum: 'A-Za-z0-9',
    Punct: '!-\\/:-@\\[-`\\{-~',
    Graph: '!-~',
    Print: ' -~',
    Blank: ' \\t',
    Cntrl: '\\0-\\x1f\\x7f',
    XDigit: '0-9A-Fa-f',
    Space: ' \\t-\\r',
    LD: '\\p{L}\\p{Nd}',
    L1: '\\0-\\xff',
    javaLowerCase: '\\p{Lowercase}',
    javaUpperCase: '\\p{Uppercase}',
    javaDigit: '\\p{Nd}',
    javaLetter: '\\p{L}',
    javaLetterOrDigit: '\\p{L}\\p{Nd}',
    javaAlphabetic: '\\p{Alphabetic}',
    javaSpaceChar: '\\p{Z}',
    javaWhitespace: '\\t-\\r\\x1c- \\u1680\\u2000-\\u2006\\u2008-\\u200a\\u2028\\u2029\\u205f\\u3000',
  }),
);

/** What may follow `Is`, in any case. */
const BINARY = new Map(
  Object.entries({
    alphabetic: '\\p{Alphabetic}',
    alpha: '\\p{Alphabetic}',
    letter: '\\p{L}',
    ideographic: '\\p{Ideographic}',
    lowercase: '\\p{Lowercase}',
    lower: '\\p{Lowercase}',
    uppercase: '\\p{Uppercase}',
    upper: '\\p{Uppercase}',
    titlecase: '\\p{Lt}',
    punctuation: '\\p{P}',
    punct: '\\p{P}',
    control: '\\p{Cc}',
    white_space: '\\p{White_Space}',
    whitespace: '\\p{White_Space}',
    digit: '\\p{Nd}',
    alnum: '\\p{Alphabetic}\\p{Nd}',
  }),
);

/** The characters of `\p{name}`, if we know them. */
export function property(name: string, ignoreCase: boolean): CharTest | undefined {
  const set = setOf(name, ignoreCase);
  if (set === undefined) return undefined;
  const caseless = set === 'a-z' || set === 'A-Z' ? 'A-Za-z' : /^\\p\{(\w+case|Lt)\}$/.test(set) ? CASED : set;
  try {
    return inSet(ignoreCase ? caseless : set);
  } catch {
    // JavaScript knows no script of that name.
    return undefined;
  }
}

function setOf(name: string, ignoreCase: boolean): string | undefined {
  const category = (text: string): string | undefined => {
    if (!CATEGORY.test(text)) return undefined;
    return ignoreCase && /^L[ult]$/.test(text) ? '\\p{LC}' : `\\p{${text}}`;
  };
  const [, key, value = ''] = /^(\w+)=(.*)$/.exec(name) ?? [];
  if (key !== undefined) {
    if (/^(?:sc|script)$/i.test(key)) return script(value);
    return /^(?:gc|general_category)$/i.test(key) ? category(value) : undefined;
  }
  if (!name.startsWith('Is')) return category(name) ?? NAMED.get(name);
  const rest = name.slice(2);
  return BINARY.get(rest.toLowerCase()) ?? category(rest) ?? script(rest);
}

function script(name: string): string | undefined {
  if (!/^\w+$/.test(name)) return undefined;
  return `\\p{Script=${name.toLowerCase().replace(/(?:^|_)./g, (start) => start.toUpperCase())}}`;
}

import { Refusal } from './form.js';

export type Operator = '=' | '!=' | '<' | '>' | '<=' | '>=' | 'LIKE';

/** `null` is `$NULL$`. */
export type Literal = string | number | null;

export interface Comparison {
  readonly type: 'compare';
  readonly field: string;
  readonly operator: Operator;
  readonly value: Literal;
}

export type Qualification =
  | Comparison
  | { readonly type: 'and' | 'or'; readonly terms: readonly Qualification[] }
  | { readonly type: 'not'; readonly term: Qualification };

const TOKEN = /\s*('[^']*'|"[^"]*(?:""[^"]*)*"|-?\d+(?:\.\d+)?|\$\w+\$|[a-z]+|[!<>]=|&&|\|\||[=<>!()])/giy;
const SYNONYMS: Readonly<Record<string, string>> = { '&&': 'AND', '||': 'OR', '!': 'NOT' };
const OPERATORS: readonly Operator[] = ['=', '!=', '<', '>', '<=', '>=', 'LIKE'];
const MAX_DEPTH = 200;

/** Parses comparisons of a field with a value, joined by AND, OR, NOT and parentheses. */
export function parseQualification(text: string): Qualification {
  const matches = [...text.matchAll(TOKEN)];
  const rest = text.slice(matches.reduce((length, [whole]) => length + whole.length, 0)).trim();
  if (rest) throw malformed(rest);
  const tokens = matches.map(([, token = '']) => SYNONYMS[token] ?? token);
  let position = 0;

  const take = (word: string): boolean => {
    const found = tokens[position]?.toUpperCase() === word;
    if (found) position++;
    return found;
  };

  const series = (type: 'and' | 'or', term: () => Qualification): Qualification => {
    const first = term();
    const terms = [first];
    while (take(type.toUpperCase())) terms.push(term());
    return terms.length > 1 ? { type, terms } : first;
  };

  const expression = (depth: number): Qualification => series('or', () => series('and', () => factor(depth)));

  const factor = (depth: number): Qualification => {
    if (depth > MAX_DEPTH) throw malformed(tokens[position]);
    if (take('NOT')) return { type: 'not', term: factor(depth + 1) };
    if (take('(')) {
      const inner = expression(depth + 1);
      if (!take(')')) throw malformed(tokens[position]);
      return inner;
    }
    const field = tokens[position++];
    if (!field?.startsWith("'")) throw malformed(field);
    const operator = OPERATORS.find(take);
    if (!operator) throw malformed(tokens[position]);
    return { type: 'compare', field: field.slice(1, -1), operator, value: literal(tokens[position++]) };
  };

  const qualification = expression(0);
  if (position < tokens.length) throw malformed(tokens[position]);
  return qualification;
}

function literal(token: string | undefined): Literal {
  if (token?.startsWith('"')) return token.slice(1, -1).replaceAll('""', '"');
  if (token?.toUpperCase() === '$NULL$') return null;
  if (Number.isNaN(Number(token))) throw malformed(token);
  return Number(token);
}

function malformed(near: string | undefined): Refusal {
  return new Refusal(4558, `Qualification line error; ${near ? `at ${near.slice(0, 40)}` : 'it ends too early'}`);
}

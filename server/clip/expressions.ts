import { compileExpressions } from '../rules/expressions.js';
import type { ExpressionForm, ExpressionType } from '../rules/form.js';
import { Draft, type Entry } from './draft.js';
import { type Context, convertPattern, convertReplacement, convertTemplate } from './texts.js';
import type { Vocabulary } from './vocabulary.js';
import { attributeOf, type Element, named } from './xml.js';

export const EXPRESSION_LISTS = ['expressions', 'expressionlist'];

type Convert = (text: string, at: Element, context: Context) => string | number;

const verbatim: Convert = (text) => text;
const count: Convert = (text, at, { draft }) => {
  if (/^\d{1,9}$/.test(text.trim())) return Number(text);
  draft.refuse(at, 'count must be a whole number.');
  return text;
};
const dateFormat: Convert = (text, at, { draft }) => {
  draft.add('check', at, "Dates are in en-US and the bridge's time zone. Set locale and timeZone if CLIP's differed.");
  return text;
};

const DATES = { pattern: dateFormat, timeZone: verbatim, locale: verbatim };
const SETTINGS: Record<ExpressionType, Record<string, Convert>> = {
  toUpperCase: {},
  toLowerCase: {},
  firstNCharacters: { count },
  lastNCharacters: { count },
  pattern: { pattern: convertPattern },
  replace: { from: convertTemplate, to: convertTemplate },
  replaceFirst: { pattern: convertPattern, to: convertReplacement },
  replaceAll: { pattern: convertPattern, to: convertReplacement },
  dateTimeStringToMS: DATES,
  dateTimeInMStoString: DATES,
};
export const EXPRESSION_TYPES = Object.keys(SETTINGS) as ExpressionType[];

/** One expression, and the vocabulary for what follows it. */
export function convertExpression(element: Element, context: Context): { form: ExpressionForm; next: Vocabulary } {
  const { draft, vocabulary } = context;
  const name = attributeOf(element, 'name') ?? '';
  const type = EXPRESSION_TYPES.find((known) => named(element, known));
  const settings = Object.entries<Convert>({ source: convertTemplate, ...(type && SETTINGS[type]) });
  if (type) draft.expect(element, { attributes: ['name', 'description', ...settings.map(([key]) => key)] });
  else draft.refuse(element, `<${element.name}> is none of the ten expression types.`);
  if (!/^[A-Za-z][\w.-]*$/.test(name)) draft.refuse(element, 'A name is a letter, then letters, digits, _, - or dots.');
  if (attributeOf(element, 'source') === undefined) draft.refuse(element, 'The attribute source is missing.');

  const given = settings.flatMap(([key, convert]) => {
    const text = attributeOf(element, key);
    return text === undefined ? [] : [[key, convert(text, element, context)] as const];
  });
  const form = { name, type: type ?? element.name, ...Object.fromEntries(given) } as ExpressionForm;
  const scope = draft.compile((place) => compileExpressions([form], vocabulary.scope, place).scope);
  return { form, next: scope ? vocabulary.within(scope) : vocabulary.without(name) };
}

/** A target's expressions, each of which stands or falls alone. */
export function convertExpressions(
  elements: readonly Element[],
  start: Vocabulary,
): { entries: Entry[]; vocabulary: Vocabulary } {
  let vocabulary = start;
  const entries = elements.map((element) => {
    const draft = new Draft(element, `expression "${attributeOf(element, 'name') ?? ''}"`);
    const { form, next } = convertExpression(element, { draft, vocabulary });
    vocabulary = next;
    return draft.finish(form);
  });
  return { entries, vocabulary };
}

import type { FieldForm, LongFieldForm } from '../rules/form.js';
import { convertConditionList } from './conditions.js';
import { convertExpression, EXPRESSION_LISTS } from './expressions.js';
import { type Context, convertTemplate } from './texts.js';
import { childrenOf, type Element, textOf } from './xml.js';

/** The value of a field, an attribute or a key. */
export function convertValue(element: Element, outer: Context): LongFieldForm {
  const { draft } = outer;
  const plain = element.children.length === 0 && element.text.trim() !== '';
  const children = ['default', 'conditionlist', ...EXPRESSION_LISTS];
  draft.expect(element, { attributes: ['name', 'description'], children, text: plain });

  let context = outer;
  const expressions = childrenOf(element, ...EXPRESSION_LISTS).flatMap((list) => {
    draft.expect(list, { children: list.children.map(({ name }) => name) });
    return list.children.map((child) => {
      const { form, next } = convertExpression(child, context);
      // The field is refused already, and its uses of this expression are no further news.
      context = { draft, vocabulary: draft.usable ? next : withName(context, form.name) };
      return form;
    });
  });
  const fallback = plain ? element : draft.only(element, 'default');
  if (fallback && !plain) draft.expect(fallback, { text: true });
  const text = fallback && convertTemplate(textOf(fallback), fallback, context);
  const conditions = childrenOf(element, 'conditionlist').flatMap((list) => convertConditionList(list, context));

  const [first] = conditions;
  const shared = conditions.every(({ pattern }) => pattern === first?.pattern) ? first?.pattern : undefined;
  return {
    expressions: expressions.length > 0 ? expressions : undefined,
    default: text,
    pattern: shared,
    conditions: first && conditions.map((each) => (shared === undefined ? each : { ...each, pattern: undefined })),
  };
}

function withName({ vocabulary }: Context, name: string): Context['vocabulary'] {
  return vocabulary.within(vocabulary.scope.with(name, { depth: 1 }));
}

/** A field that is only a default is written as a text. */
export function shortest(form: LongFieldForm): FieldForm {
  return form.expressions || form.conditions ? form : (form.default ?? form);
}

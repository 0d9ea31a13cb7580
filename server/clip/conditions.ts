import { SEVERITIES } from '../core/event.js';
import type { ConditionForm } from '../rules/form.js';
import { type Context, convertPattern, convertTemplate } from './texts.js';
import { attributeOf, childrenOf, type Element, textOf } from './xml.js';

const FUNCTIONS = ['equals', 'notEquals', 'startsWith', 'endsWith', 'isEmpty', 'notEmpty', 'matches'];
const ATTRIBUTES = ['pattern', 'compareFunction', 'compareValue', 'description'];

/** Variables that keep their name, but take other values than in CLIP's event sources. */
const ZABBIX_VALUES = new Map([
  ['[severity]', SEVERITIES],
  ['[state]', ['problem', 'recovery', 'update', 'cancelled']],
]);

/** `<conditions>`, all of which must hold. */
export function convertConditions(list: Element, context: Context): ConditionForm[] {
  return conditionsOf(list, context).map((element) => {
    context.draft.expect(element, { attributes: ATTRIBUTES });
    return convertCondition(element, list, context);
  });
}

/** `<conditionlist>`, where the first that holds gives the value. */
export function convertConditionList(list: Element, context: Context): (ConditionForm & { value: string })[] {
  return conditionsOf(list, context).map((element) => {
    context.draft.expect(element, { attributes: ATTRIBUTES, text: true });
    return { ...convertCondition(element, list, context), value: convertTemplate(textOf(element), element, context) };
  });
}

function conditionsOf(list: Element, { draft }: Context): Element[] {
  draft.expect(list, { attributes: ['pattern', 'description'], children: ['condition'] });
  return childrenOf(list, 'condition');
}

function convertCondition(element: Element, list: Element, context: Context): ConditionForm {
  const { draft } = context;
  const holder = attributeOf(element, 'pattern') === undefined ? list : element;
  const subject = attributeOf(holder, 'pattern');
  if (subject === undefined) draft.refuse(element, 'A condition has no pattern, and nor has its list.');
  const pattern = convertTemplate(subject ?? '', holder, context);

  const given = attributeOf(element, 'compareFunction')?.trim() ?? '';
  const name = FUNCTIONS.find((known) => known.toLowerCase() === given.toLowerCase());
  if (name === 'isEmpty' || name === 'notEmpty') return { pattern, [name]: true };
  const value = attributeOf(element, 'compareValue');
  if (!name) draft.refuse(element, `compareFunction "${given}" is none of ${FUNCTIONS.join(', ')}.`);
  else if (value === undefined) draft.refuse(element, `A condition with ${name} has no compareValue.`);
  const operand = (name === 'matches' ? convertPattern : convertTemplate)(value ?? '', element, context);

  for (const [variable, values] of ZABBIX_VALUES) {
    if (!pattern.includes(variable) || (pattern === variable && values.includes(operand))) continue;
    const fact = `In Zabbix, ${variable} is one of ${values.join(', ')}`;
    if (name === 'notEquals' && pattern === variable && !operand.includes('[')) {
      draft.refuse(element, `${fact}, so notEquals "${operand}" would hold for every event.`);
    } else draft.add('check', element, `${fact}. Adapt the values that it is compared with.`);
  }
  return { pattern, [name ?? (given || 'compareFunction')]: operand };
}

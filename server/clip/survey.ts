import type { Finding } from './draft.js';
import { EXPRESSION_LISTS, EXPRESSION_TYPES } from './expressions.js';
import { lineageOf, sectionOf, surplusTargets } from './targets.js';
import { attributeOf, childrenOf, type Element, hasText, named } from './xml.js';

const KINDS = {
  field: ['field', 'attribute'],
  route: ['attach', 'suppress'],
  key: ['key', 'correlationKey', 'sourceKey'],
  conditions: ['conditions', 'conditionlist'],
};
type Kind = keyof typeof KINDS | 'expression';

/** The rules in a file, in its order, and what else it holds. */
export interface Survey extends Record<Kind, Element[]> {
  readonly keyLengths: { readonly element: Element; readonly text: string }[];
  readonly findings: Finding[];
}

function kindOf(element: Element): Kind | undefined {
  const { parent } = element;
  const bare = !parent?.parent;
  if (parent && named(parent, ...EXPRESSION_LISTS)) return 'expression';
  if (bare && named(element, ...EXPRESSION_TYPES)) return 'expression';
  const kind = (Object.keys(KINDS) as (keyof typeof KINDS)[]).find((each) => named(element, ...KINDS[each]));
  if (kind !== 'key' && kind !== 'field') return kind;
  // A connection may have a <key> or an <attribute> too, and that may be a secret.
  const mapped = /\[\w[^[\]]*\]/.test(element.text) || childrenOf(element, 'default', 'conditionlist').length > 0;
  return mapped || bare || lineageOf(element).some(sectionOf) ? kind : undefined;
}

function isSwitchedOff(element: Element): boolean {
  return ['enabled', 'active'].some((name) => /^(?:false|0|no)$/i.test(attributeOf(element, name) ?? ''));
}

function keyLengthOf(element: Element): string | undefined {
  return named(element, 'keyLength') ? element.text : attributeOf(element, 'keyLength');
}

/** The element and those inside it, down to the rules. */
function outline(element: Element): Element[] {
  return kindOf(element) || isSwitchedOff(element) ? [element] : [element, ...element.children.flatMap(outline)];
}

/** Whatever is no rule is listed by its name alone, since its value may be a password. */
export function survey(top: Element): Survey {
  const result: Survey = {
    expression: [],
    field: [],
    route: [],
    key: [],
    conditions: [],
    keyLengths: [],
    findings: [],
  };
  const lose = ({ line }: Element, text: string): void => void result.findings.push({ line, kind: 'lost', text });
  const elements = outline(top);
  const surplus = surplusTargets(elements.filter((element) => !isSwitchedOff(element)));
  const wanted = elements.filter((each) => kindOf(each) ?? sectionOf(each) ?? keyLengthOf(each) !== undefined);
  const relevant = new Set([top, ...wanted.flatMap(lineageOf)]);

  const visit = (element: Element): void => {
    const kind = kindOf(element);
    const tag = `<${element.name}>`;
    if (kind) return void result[kind].push(element);
    if (isSwitchedOff(element)) return lose(element, `${tag} is switched off.`);
    if (surplus.has(element)) {
      return lose(element, `${tag} is a further target. To convert it instead, import a file that holds it alone.`);
    }
    if (!relevant.has(element)) return lose(element, `${tag} has no equivalent in the rules.`);

    const text = keyLengthOf(element);
    if (text !== undefined) result.keyLengths.push({ element, text: text.trim() });
    const unused = Object.keys(element.attributes).filter((name) => name.toLowerCase() !== 'keylength');
    if (unused.length > 0) lose(element, `These attributes of ${tag} have no equivalent: ${unused.join(', ')}.`);
    if (hasText(element) && !named(element, 'keyLength')) {
      lose(element, element === top ? 'There is text outside the elements.' : `The text in ${tag} is no rule.`);
    }
    element.children.forEach(visit);
  };
  visit(top);
  return result;
}

import type { RouteForm } from '../rules/form.js';
import { compileRoute } from '../rules/routes.js';
import { convertConditions } from './conditions.js';
import type { Draft, Entry } from './draft.js';
import { type Context, convertPattern, convertTemplate } from './texts.js';
import { attributeOf, type Element, named, textOf } from './xml.js';

const QUALIFIERS = {
  attachToSourceID: 'toSourceID',
  attachToSourceKey: 'toSourceKey',
  attachToSourceKeyPattern: 'toSourceKeyPattern',
  attachToDestID: 'toDestID',
  attachTo: 'toQuery',
} as const;
const SWITCHES = ['continueIfNotFound', 'importIfNotFound'];

export function routeName(element: Element): string {
  const given = ['description', 'name'].map((name) => attributeOf(element, name)?.trim());
  return given.find(Boolean) ?? `CLIP line ${element.line}`;
}

/** `<attach>` or `<suppress>`. */
export function convertRoute(element: Element, context: Context, hasKey: boolean): Entry {
  const { draft, vocabulary } = context;
  const attaches = named(element, 'attach');
  draft.expect(element, {
    attributes: ['description', 'name', ...(attaches ? SWITCHES : [])],
    children: ['conditions', ...(attaches ? Object.keys(QUALIFIERS) : [])],
  });
  const list = draft.only(element, 'conditions');
  const conditions = list ? convertConditions(list, context) : [];
  if (!attaches && conditions.length === 0)
    draft.add('check', element, 'It has no conditions, and so takes every event.');

  const form = {
    [attaches ? 'attach' : 'suppress']: routeName(element),
    conditions: conditions.length > 0 ? conditions : undefined,
    ...(attaches && { ...convertQualifier(element, context, hasKey), ...convertSwitches(element, draft) }),
  };
  const complete: RouteForm = { continueIfNotFound: true, importIfNotFound: true, createIfNotFound: false, ...form };
  draft.compile((place) => compileRoute(complete, vocabulary.scope, place));
  return draft.finish(form);
}

function convertQualifier(route: Element, context: Context, hasKey: boolean): Partial<RouteForm> {
  const { draft } = context;
  const element = draft.only(route, ...Object.keys(QUALIFIERS));
  const type = element && Object.entries(QUALIFIERS).find(([name]) => named(element, name))?.[1];
  if (!element || !type) return {};
  draft.expect(element, { text: true });
  const text = textOf(element);
  if (type === 'toQuery' && !/'[^']+'\s*(?:[=<>!]|LIKE)/i.test(text)) {
    draft.refuse(element, `The query is not a Remedy qualification, such as 'Status' = "New".`);
  }
  if (type.startsWith('toSourceKey') && !hasKey) {
    draft.add('check', element, 'No key was converted. Until the rules have one, this route finds nothing.');
  }
  if (type === 'toSourceID') draft.add('check', element, 'The IDs must now be those of Zabbix events.');
  return { [type]: (type === 'toSourceKeyPattern' ? convertPattern : convertTemplate)(text, element, context) };
}

function convertSwitches(route: Element, draft: Draft): Partial<RouteForm> {
  const given = SWITCHES.flatMap((name) => {
    const text = attributeOf(route, name)?.trim();
    if (text === undefined) return [];
    if (!/^(?:true|false|1|0)$/i.test(text)) draft.refuse(route, `${name} must be true or false, not "${text}".`);
    return [[name, /^(?:true|1)$/i.test(text)] as const];
  });
  return Object.fromEntries(given);
}

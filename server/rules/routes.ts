import type { Qualifier, Route } from '../core/route.js';
import { compileAll } from './conditions.js';
import type { RouteForm } from './form.js';
import { compileKeyPattern } from './keyPattern.js';
import type { Place } from './place.js';
import { compileQuery } from './query.js';
import type { Lookup, Scope } from './scope.js';
import { missingBrackets } from './slips.js';
import { compileTemplate } from './template.js';

const QUALIFIERS = ['toSourceID', 'toSourceKey', 'toSourceKeyPattern', 'toDestID', 'toQuery'] as const;

export function compileRoute(form: RouteForm, scope: Scope, place: Place): (lookup: Lookup) => Route {
  const name = form.attach ?? form.suppress;
  if (!name?.trim() || (form.attach !== undefined && form.suppress !== undefined)) {
    place.refuse('A route needs either "attach: <name>" or "suppress: <name>". Give it one of them, with a name.');
  }
  const [type, second] = QUALIFIERS.filter((candidate) => form[candidate] !== undefined);
  if (form.suppress !== undefined && type) {
    place.at(type).refuse(`A suppress route looks for no incident. Remove ${type}, or make it an attach route.`);
  }
  if (form.suppress !== undefined && form.createIfNotFound) {
    place.at('createIfNotFound').refuse('A suppress route creates no incident. Remove createIfNotFound.');
  }
  if (form.attach !== undefined && !type) {
    place.refuse(`This route does not say what to attach to. Add one of ${QUALIFIERS.join(', ')}.`);
  }
  if (second) place.at(second).refuse(`This route has both ${type} and ${second}. Write one route for each.`);

  const conditions = compileAll(form.conditions, scope, place.at('conditions'));
  if (form.suppress !== undefined && conditions.always) {
    const advice = 'Correct its conditions, or remove the key "conditions" if that is meant.';
    place.warn(`The route "${name}" suppresses every event that reaches it. ${advice}`, { suppressesAll: true });
  }
  const qualify = type && compileQualifier(type, form[type] ?? '', scope, place.at(type));
  const { continueIfNotFound, importIfNotFound, createIfNotFound } = form;
  const options = { continueIfNotFound, importIfNotFound, createIfNotFound };
  const { origin } = place;
  return (lookup) => {
    const { holds, reason } = conditions.judge(lookup);
    if (!holds) return { type: 'skipped', name, origin, reason };
    if (!qualify) return { type: 'suppress', name, origin, reason };
    const { qualifier, whyEmpty } = qualify(lookup);
    const full = whyEmpty ? `${reason}; the query is not made: ${whyEmpty}` : reason;
    return { type: 'attach', name, origin, reason: full, qualifier, ...options };
  };
}

function compileQualifier(
  type: Qualifier['type'],
  text: string,
  scope: Scope,
  place: Place,
): (lookup: Lookup) => { qualifier: Qualifier; whyEmpty?: string } {
  if (text.trim() === '') place.refuse(`${type} is empty, so it would never find an incident. Give it a value.`);
  if (type === 'toSourceKeyPattern') {
    const fill = compileKeyPattern(text, scope, place);
    return (lookup) => {
      const pattern = fill(lookup);
      return { qualifier: { type, value: pattern.source, pattern } };
    };
  }
  if (type === 'toQuery') {
    const fill = compileQuery(text, scope, place);
    return (lookup) => {
      const { value, whyEmpty } = fill(lookup);
      return { qualifier: { type, value }, whyEmpty };
    };
  }
  const template = compileTemplate(text, scope, place);
  const hint = missingBrackets(template.literal ?? '', scope);
  if (hint) place.warn(`This ${type} is the same for every event.${hint}`);
  return (lookup) => ({ qualifier: { type, value: template.render(lookup) } });
}

import { compileField } from '../rules/fields.js';
import type { LongFieldForm } from '../rules/form.js';
import { compileUpdateZabbix } from '../rules/updateZabbix.js';
import type { Draft, Entry } from './draft.js';
import { convertValue, shortest } from './fieldValue.js';
import type { Context } from './texts.js';
import { elementName, isStockField } from './vocabulary.js';
import { attributeOf, type Element } from './xml.js';

const PROBLEM_SETTINGS = new Map([
  ['annotation', 'message'],
  ['annotations', 'message'],
  ['severity', 'severity'],
  ['state', 'close'],
]);

export function convertKey(element: Element, context: Context): Entry {
  return finish(convertValue(element, context), 'key', context);
}

/** A field of Remedy's create or update section. */
export function convertField(element: Element, context: Context): Entry {
  const { draft } = context;
  const given = attributeOf(element, 'name') ?? '';
  const name = elementName(given);
  if (!/^[\p{L}_][\p{L}\d_.-]*$/u.test(name)) {
    draft.refuse(element, "A field goes by its name in Remedy's web service, such as Assigned_Group.");
  } else if (!isStockField(name)) {
    draft.add('check', element, `Remedy may have no field ${name}. "zabbix-remedy check" tells whether yours has.`);
  }
  if (name !== given) draft.add('changed', element, `It is called ${name} in Remedy's web service.`);
  return finish(convertValue(element, context), name, context);
}

/** An attribute of the event source's update section. */
export function convertProblemSetting(element: Element, context: Context): Entry {
  const { draft } = context;
  const given = attributeOf(element, 'name') ?? '';
  const name = PROBLEM_SETTINGS.get(given.toLowerCase());
  if (!name) {
    draft.refuse(element, 'A Zabbix problem takes only a message, a severity, an acknowledgement and closing.');
  } else if (name !== given) draft.add('changed', element, `It became updateZabbix.${name}.`);

  let form = convertValue(element, context);
  // Without a default, the built-in message would be added where CLIP added none.
  if (name === 'message' && form.conditions) form = { ...form, default: form.default ?? '' };
  if (name === 'close') form = mapValues(form, (state) => closes(state, element, draft));
  if (name === 'severity') {
    mapValues(form, (level) => {
      if (/^\d+$/.test(level) || level.includes('[')) draft.refuse(element, `"${level}" is not on Zabbix's scale.`);
      else draft.compile((place) => compileUpdateZabbix({ severity: level }, place));
      return level;
    });
  }
  return finish(form, name ?? given, context);
}

function closes(state: string, element: Element, draft: Draft): string {
  if (/^closed$/i.test(state)) return 'true';
  if (state.includes('[')) draft.refuse(element, `Whether the state ${state} means closed cannot be told.`);
  else if (state !== '') draft.add('check', element, `Zabbix has no state "${state}"; the problem stays as it is.`);
  return 'false';
}

function mapValues(form: LongFieldForm, change: (value: string) => string): LongFieldForm {
  return {
    ...form,
    default: form.default === undefined ? undefined : change(form.default),
    conditions: form.conditions?.map((condition) => ({ ...condition, value: change(condition.value) })),
  };
}

function finish(form: LongFieldForm, name: string, { draft, vocabulary }: Context): Entry {
  draft.compile((place) => compileField(form, vocabulary.scope, place));
  return draft.finish(shortest(form), name);
}

import type { FieldValue, FieldValues } from '../core/incident.js';
import { suggestion } from '../util/text.js';
import { compileCondition, type Condition } from './conditions.js';
import { domainOf } from './domains.js';
import { compileExpressions } from './expressions.js';
import type { FieldForm, FieldsForm, LongFieldForm } from './form.js';
import { Place } from './place.js';
import type { ConfiguredField } from './rules.js';
import type { Lookup, Scope } from './scope.js';
import { missingBrackets } from './slips.js';
import { compileTemplate, type Template } from './template.js';

export interface PlacedValue {
  readonly value: string;
  readonly place: Place;
}

export interface Field {
  /** Those of its values that hold no variable. */
  readonly literals: readonly PlacedValue[];
  /** Its value, where that is the same for every event. */
  readonly constant?: string;
  /** Nothing where no condition holds and there is no default. */
  choose(lookup: Lookup): PlacedValue | undefined;
}

interface Choice {
  readonly condition?: Condition;
  readonly template: Template;
  readonly place: Place;
}

export function compileField(field: FieldForm, outerScope: Scope, place: Place): Field {
  const form: LongFieldForm = typeof field === 'string' ? { default: field } : field;
  if (form.omit) place.at('omit').refuse("Only a Remedy field can be left out. For an empty text, write ''.");
  if (form.default === undefined && !form.conditions?.length) {
    place.refuse('This field has no value. Give it a text, a default or conditions.');
  }
  const expressions = compileExpressions(form.expressions, outerScope, place.at('expressions'));
  const { scope } = expressions;
  const subject = form.pattern === undefined ? undefined : { text: form.pattern, place: place.at('pattern') };
  const choice = (text: string, at: Place): Choice => ({ template: compileTemplate(text, scope, at), place: at });

  const choices: Choice[] = (form.conditions ?? []).map((condition, index) => ({
    condition: compileCondition(condition, scope, place.at('conditions', index), subject),
    ...choice(condition.value, place.at('conditions', index, 'value')),
  }));
  if (form.default !== undefined) choices.push(choice(form.default, place.at('default')));

  for (const { template, place } of choices) {
    const isBareName = /^(tags|inventory|host)\.\S+$/.test(template.literal ?? '');
    const hint = isBareName ? missingBrackets(template.literal ?? '', scope) : '';
    if (hint) place.warn(`Without brackets, this is the text itself.${hint}`);
  }
  const [first] = choices;
  const domain = first && !first.condition ? domainOf(first.template.parts, scope) : undefined;

  return {
    constant: domain?.length === 1 ? domain[0] : undefined,
    literals: choices.flatMap(({ template: { literal }, place }) =>
      literal === undefined ? [] : [{ value: literal, place }],
    ),
    choose(outer) {
      const lookup = expressions.over(outer);
      const chosen = choices.find(({ condition }) => condition?.judge(lookup).holds ?? true);
      return chosen && { value: chosen.template.render(lookup), place: chosen.place };
    },
  };
}

/** The fields of one kind of Remedy call. */
export interface Section {
  readonly configured: readonly ConfiguredField[];
  /** The fields that have a value for some event. */
  readonly filled: readonly string[];
  values(lookup: Lookup, only?: readonly string[]): FieldValues;
}

export function compileSection(
  section: ConfiguredField['section'],
  defaults: FieldsForm,
  form: FieldsForm | undefined,
  scope: Scope,
  place: Place,
): Section {
  const builtIn = new Map(
    Object.entries(defaults).map(([name, field]) => [name, compileField(field, scope, Place.builtIn.at(name))]),
  );
  const own = new Map<string, Field>();
  for (const [name, field] of Object.entries(form ?? {})) {
    const at = place.at(name);
    if (typeof field === 'string' || !field.omit) {
      own.set(name, compileField(field, scope, at));
      continue;
    }
    if (name === 'Action' || (section === 'resolve' && name === 'Status'))
      at.refuse(`The bridge cannot do without ${name}.`);
    if (field.default !== undefined) at.refuse('This field has both "omit" and "default". Remove one.');
    if (field.conditions?.length) own.set(name, compileField({ ...field, omit: false }, scope, at));
    if (!builtIn.delete(name) && !own.has(name)) {
      at.warn(`${name} has no built-in value to leave out.${suggestion(name, Object.keys(defaults))}`);
    }
  }
  const names = [...new Set([...builtIn.keys(), ...own.keys()])];

  return {
    filled: names.filter((name) => (own.get(name) ?? builtIn.get(name))?.constant !== ''),
    configured: [...own].map(([name, { literals }]) => ({
      section,
      name,
      origin: place.at(name).origin,
      literals: literals.map(({ value, place }) => ({ value, origin: place.origin })),
    })),
    values(lookup, only = names) {
      const entries = only.flatMap((name): [string, FieldValue][] => {
        const chosen = own.get(name)?.choose(lookup);
        if (chosen) return [[name, { value: chosen.value, origin: chosen.place.origin }]];
        const fallback = builtIn.get(name)?.choose(lookup);
        return fallback ? [[name, { value: fallback.value }]] : [];
      });
      return Object.fromEntries(entries);
    },
  };
}

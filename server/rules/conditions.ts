import { quoted } from '../java/mistake.js';
import type { ConditionForm } from './form.js';
import { compilePatternTemplate } from './patternTemplate.js';
import type { Place } from './place.js';
import type { Lookup, Scope } from './scope.js';
import { compileTemplate } from './template.js';

export interface Verdict {
  readonly holds: boolean;
  readonly reason: string;
}

export type Condition = (lookup: Lookup) => Verdict;

/** What conditions test: the text of a `pattern` key, and where it stands. */
export interface Subject {
  readonly text: string;
  readonly place: Place;
}

const FUNCTIONS = ['equals', 'notEquals', 'startsWith', 'endsWith', 'isEmpty', 'notEmpty', 'matches'] as const;
type CompareFunction = (typeof FUNCTIONS)[number];

export function compileCondition(form: ConditionForm, scope: Scope, place: Place, shared?: Subject): Condition {
  const [name, second] = FUNCTIONS.filter((candidate) => form[candidate] !== undefined);
  if (!name) place.refuse(`This condition compares nothing. Add one of ${FUNCTIONS.join(', ')}.`);
  if (second) place.refuse(`This condition has both ${name} and ${second}. Write one condition for each.`);
  const subject = form.pattern === undefined ? shared : { text: form.pattern, place: place.at('pattern') };
  if (!subject) place.refuse('This condition does not say what it tests. Add a pattern, such as pattern: "[host]".');

  const template = compileTemplate(subject.text, scope, subject.place);
  const compare = compileComparison(name, form[name] ?? '', scope, place.at(name));
  return (lookup) => {
    const value = template.render(lookup);
    const { holds, reason } = compare(value, lookup);
    return { holds, reason: `${subject.text} is ${quoted(value)}, which ${reason}` };
  };
}

function compileComparison(
  name: CompareFunction,
  operand: string | boolean,
  scope: Scope,
  place: Place,
): (value: string, lookup: Lookup) => Verdict {
  if (typeof operand === 'boolean') {
    const wantsEmpty = (name === 'isEmpty') === operand;
    return (value) => ({ holds: (value === '') === wantsEmpty, reason: value === '' ? 'is empty' : 'is not empty' });
  }
  if (name === 'matches') {
    const template = compilePatternTemplate(operand, scope, place);
    return (value, lookup) => {
      const holds = place.run(() => template.fill(lookup).matches(value));
      return { holds, reason: `${holds ? 'matches' : 'does not match'} ${quoted(operand)}` };
    };
  }
  const template = compileTemplate(operand, scope, place);
  return (value, lookup) => {
    const other = template.render(lookup);
    if (name === 'startsWith' || name === 'endsWith') {
      const holds = value[name](other);
      const verb = name === 'startsWith' ? 'start' : 'end';
      return { holds, reason: `${holds ? `${verb}s` : `does not ${verb}`} with ${quoted(other)}` };
    }
    const same = value === other;
    return { holds: same === (name === 'equals'), reason: `${same ? 'equals' : 'does not equal'} ${quoted(other)}` };
  };
}

/** Holds when every condition does. Otherwise the reason is that of the first one that does not. */
export function compileAll(forms: readonly ConditionForm[] | undefined, scope: Scope, place: Place): Condition {
  const conditions = (forms ?? []).map((form, index) => compileCondition(form, scope, place.at(index)));
  return (lookup) => {
    const reasons: string[] = [];
    for (const condition of conditions) {
      const verdict = condition(lookup);
      if (!verdict.holds) return verdict;
      reasons.push(verdict.reason);
    }
    return { holds: true, reason: reasons.join('; ') || 'it has no conditions' };
  };
}

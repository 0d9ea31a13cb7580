import { quoted } from '../java/mistake.js';
import { compileComparison, FUNCTIONS, type Verdict } from './comparisons.js';
import { foregone } from './foregone.js';
import type { ConditionForm } from './form.js';
import type { Place } from './place.js';
import type { Lookup, Scope } from './scope.js';
import { compileTemplate } from './template.js';

export interface Condition {
  /** It holds for every event, which nobody would write a condition for. */
  readonly always: boolean;
  judge(lookup: Lookup): Verdict;
}

/** What conditions test: the text of a `pattern` key, and where it stands. */
export interface Subject {
  readonly text: string;
  readonly place: Place;
}

export function compileCondition(form: ConditionForm, scope: Scope, place: Place, shared?: Subject): Condition {
  const [name, second] = FUNCTIONS.filter((candidate) => form[candidate] !== undefined);
  if (!name) place.refuse(`This condition compares nothing. Add one of ${FUNCTIONS.join(', ')}.`);
  if (second) place.refuse(`This condition has both ${name} and ${second}. Write one condition for each.`);
  const subject = form.pattern === undefined ? shared : { text: form.pattern, place: place.at('pattern') };
  if (!subject) place.refuse('This condition does not say what it tests. Add a pattern, such as pattern: "[host]".');

  const template = compileTemplate(subject.text, scope, subject.place);
  const test = { subject: template, name, operand: form[name] ?? '' };
  const compare = compileComparison(test, scope, place.at(name));
  const certain = foregone(test, compare, scope);
  if (certain) {
    const culprit = template.literal === undefined ? place.at(name) : subject.place;
    culprit.warn(`This condition ${certain.holds ? 'always' : 'never'} holds. ${certain.why}`);
  }
  return {
    always: certain?.holds ?? false,
    judge(lookup) {
      const value = template.render(lookup);
      const { holds, reason } = compare(value, lookup);
      return { holds, reason: `${subject.text} is ${quoted(value)}, which ${reason}` };
    },
  };
}

/** Holds when every condition does. Otherwise the reason is that of the first one that does not. */
export function compileAll(forms: readonly ConditionForm[] | undefined, scope: Scope, place: Place): Condition {
  const conditions = (forms ?? []).map((form, index) => compileCondition(form, scope, place.at(index)));
  if (place.isBlank) place.warn('No condition follows "conditions", so they always hold. Are they commented out?');
  return {
    always: place.isBlank || (conditions.length > 0 && conditions.every(({ always }) => always)),
    judge(lookup) {
      const reasons: string[] = [];
      for (const condition of conditions) {
        const verdict = condition.judge(lookup);
        if (!verdict.holds) return verdict;
        reasons.push(verdict.reason);
      }
      return { holds: true, reason: reasons.join('; ') || 'it has no conditions' };
    },
  };
}

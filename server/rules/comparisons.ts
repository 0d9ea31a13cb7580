// The compare functions of conditions.
import { isInGroup } from '../core/event.js';
import { quoted } from '../java/mistake.js';
import { compilePatternTemplate } from './patternTemplate.js';
import type { Place } from './place.js';
import { membersOf, type Lookup, type Scope } from './scope.js';
import { compileTemplate, soleVariable, type Template } from './template.js';

export interface Verdict {
  readonly holds: boolean;
  readonly reason: string;
}

const FOR_TEXTS = ['equals', 'notEquals', 'startsWith', 'endsWith', 'isEmpty', 'notEmpty', 'matches'] as const;
const FOR_SETS = ['includes', 'excludes', 'exists'] as const;
export const FUNCTIONS = [...FOR_TEXTS, ...FOR_SETS];

/** What a condition asks of its subject. */
export interface Test {
  readonly subject: Template;
  readonly name: (typeof FUNCTIONS)[number];
  readonly operand: string | boolean;
}

/** Judges the subject's value. */
export type Comparison = (value: string, lookup: Lookup) => Verdict;

export function compileComparison(test: Test, scope: Scope, place: Place): Comparison {
  return (FOR_SETS.some((name) => name === test.name) ? compileForSet : compileForText)(test, scope, place);
}

function compileForSet({ subject, name, operand }: Test, scope: Scope, place: Place): Comparison {
  const set = soleVariable(subject.parts) ?? '';
  if (set !== 'host.groups' && !set.startsWith('tags.')) {
    place.refuse(`${name} tests a set. Its pattern must be '[host.groups]' or one tag, such as '[tags.team]'.`);
  }
  if (typeof operand === 'boolean') {
    return (_value, lookup) => {
      const exists = membersOf(lookup, set).length > 0;
      return { holds: exists === operand, reason: exists ? 'exists' : 'does not exist' };
    };
  }
  const template = compileTemplate(operand, scope, place);
  return (_value, lookup) => {
    const [members, wanted] = [membersOf(lookup, set), template.render(lookup)];
    const found = set === 'host.groups' ? isInGroup(members, wanted) : members.includes(wanted);
    return {
      holds: found === (name === 'includes'),
      reason: `${found ? 'includes' : 'does not include'} ${quoted(wanted)}`,
    };
  };
}

function compileForText({ name, operand }: Test, scope: Scope, place: Place): Comparison {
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

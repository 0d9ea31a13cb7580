// A trigger action's conditions, judged as Zabbix does.
import { isInGroup, SEVERITIES } from '../core/event.js';
import { groupBy } from '../util/collections.js';

export interface ActionCondition {
  readonly conditionid: string;
  readonly conditiontype: number;
  readonly operator: number;
  /** For a host group, its name. */
  readonly value: string;
  /** For a tag's value, the tag. */
  readonly value2: string;
}

export interface ActionFilter {
  readonly evaltype: number;
  readonly formula: string;
  readonly conditions: readonly ActionCondition[];
}

/** What conditions can ask about a problem. */
export interface ConditionFacts {
  readonly name: string;
  readonly severity: number;
  /** Of every host of its trigger. */
  readonly hostids: readonly string[];
  readonly groups: readonly string[];
  readonly tags: readonly { readonly tag: string; readonly value: string }[];
  readonly suppressed: boolean;
}

export const CONDITION = { hostGroup: 0, host: 1, name: 3, severity: 4, suppressed: 16, tag: 25, tagValue: 26 };
export const OPERATOR = {
  equals: 0,
  notEquals: 1,
  contains: 2,
  notContains: 3,
  atLeast: 5,
  atMost: 6,
  yes: 10,
  no: 11,
};
export const EVALUATION = { andOr: 0, and: 1, or: 2, formula: 3 };
const NEGATIVE = [OPERATOR.notEquals, OPERATOR.notContains, OPERATOR.no];
const SUBJECTS: Record<number, string> = {
  [CONDITION.hostGroup]: 'Host group',
  [CONDITION.host]: 'Host ID',
  [CONDITION.name]: 'Event name',
  [CONDITION.severity]: 'Trigger severity',
  [CONDITION.tag]: 'Tag name',
};
const RELATIONS: Record<number, string> = {
  [OPERATOR.equals]: 'equals',
  [OPERATOR.notEquals]: 'does not equal',
  [OPERATOR.contains]: 'contains',
  [OPERATOR.notContains]: 'does not contain',
  [OPERATOR.atLeast]: 'is at least',
  [OPERATOR.atMost]: 'is at most',
};

/** Conditions on a trigger, a template or the time of day are not judged here. */
export function canJudge(conditionTypes: readonly number[]): boolean {
  return conditionTypes.every((type) => Object.values(CONDITION).includes(type));
}

export function passes({ evaltype, formula, conditions }: ActionFilter, problem: ConditionFacts): boolean {
  const holds = (condition: ActionCondition): boolean => isMet(condition, problem);
  if (conditions.length === 0) return true;
  if (evaltype === EVALUATION.and) return conditions.every(holds);
  if (evaltype === EVALUATION.or) return conditions.some(holds);
  if (evaltype === EVALUATION.formula) {
    return solve(formula, new Set(conditions.filter(holds).map(({ conditionid }) => conditionid)));
  }
  return [...groupBy(conditions, ({ conditiontype }) => conditiontype).values()].every((alike) => alike.some(holds));
}

/** For a filter that does not pass: the conditions that are to blame, as Zabbix's form shows them. */
export function unmetConditions({ evaltype, conditions }: ActionFilter, problem: ConditionFacts): string[] {
  const met = conditions.filter((condition) => isMet(condition, problem));
  const hasAlternative = ({ conditiontype }: ActionCondition): boolean =>
    evaltype === EVALUATION.andOr && met.some((other) => other.conditiontype === conditiontype);
  return conditions.filter((condition) => !met.includes(condition) && !hasAlternative(condition)).map(describe);
}

function describe({ conditiontype, operator, value, value2 }: ActionCondition): string {
  if (conditiontype === CONDITION.suppressed) return `Problem is ${operator === OPERATOR.no ? 'not ' : ''}suppressed`;
  const subject = conditiontype === CONDITION.tagValue ? `Value of tag ${value2}` : SUBJECTS[conditiontype];
  return `${subject} ${RELATIONS[operator]} ${conditiontype === CONDITION.severity ? SEVERITIES[Number(value)] : value}`;
}

function isMet(condition: ActionCondition, problem: ConditionFacts): boolean {
  return finds(condition, problem) !== NEGATIVE.includes(condition.operator);
}

/** Whether the problem has what the condition names, before any "not". */
function finds({ conditiontype, operator, value, value2 }: ActionCondition, problem: ConditionFacts): boolean {
  const inPart = operator === OPERATOR.contains || operator === OPERATOR.notContains;
  const fits = (text: string): boolean => (inPart ? text.includes(value) : text === value);
  switch (conditiontype) {
    case CONDITION.hostGroup:
      return isInGroup(problem.groups, value);
    case CONDITION.host:
      return problem.hostids.includes(value);
    case CONDITION.name:
      return fits(problem.name);
    case CONDITION.suppressed:
      return problem.suppressed;
    case CONDITION.tag:
      return problem.tags.some(({ tag }) => fits(tag));
    case CONDITION.tagValue:
      return problem.tags.some((each) => each.tag === value2 && fits(each.value));
    default:
      if (operator === OPERATOR.atLeast) return problem.severity >= Number(value);
      return operator === OPERATOR.atMost ? problem.severity <= Number(value) : problem.severity === Number(value);
  }
}

/** A formula names conditions as {ID}, with `and`, `or`, `not` and brackets. The innermost brackets go first. */
function solve(formula: string, holding: ReadonlySet<string>): boolean {
  const isTrue = (term: string): boolean => term.includes('1') !== (term.split('not').length % 2 === 0);
  const flat = (text: string): boolean => text.split('or').some((all) => all.split('and').every(isTrue));
  let text = formula.replace(/\{(\d+)\}/g, (_whole, id: string) => (holding.has(id) ? '1' : '0'));
  while (/\([^()]*\)/.test(text))
    text = text.replace(/\(([^()]*)\)/, (_whole, inner: string) => (flat(inner) ? '1' : '0'));
  return flat(text);
}

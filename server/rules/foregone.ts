// Finds conditions whose result is the same for every event.
import { STOCK_STATUSES } from '../core/incident.js';
import { quoted } from '../java/mistake.js';
import { suggestion } from '../util/text.js';
import type { Comparison, Test } from './comparisons.js';
import { domainOf, resultsOver } from './domains.js';
import type { Scope } from './scope.js';
import { isInCurlyQuotes, isMacro, missingBrackets } from './slips.js';
import { parseTemplate, renderParts, soleVariable, variablesOf, type Part } from './template.js';

export interface Foregone {
  readonly holds: boolean;
  /** Why, and what may have been meant. */
  readonly why: string;
}

const SHOWN_VALUES = 8;

export function foregone(test: Test, compare: Comparison, scope: Scope): Foregone | undefined {
  return overFewValues(test, compare, scope) ?? byFixedText(test, scope);
}

function overFewValues({ subject, operand }: Test, compare: Comparison, scope: Scope): Foregone | undefined {
  const text = String(operand);
  const domain = domainOf(subject.parts, scope) ?? statusesIfMisspelt(subject.parts, text);
  const [holds, other] = resultsOver(domain, (value, lookup) => compare(value, lookup).holds) ?? [];
  if (!domain || holds === undefined || other !== undefined) return undefined;
  if (subject.literal !== undefined) {
    return {
      holds,
      why: `Its pattern ${quoted(subject.literal)} has no variable.${missingBrackets(subject.literal, scope)}`,
    };
  }
  const shown =
    domain.slice(0, SHOWN_VALUES).map(quoted).join(', ') + (domain.length > SHOWN_VALUES ? ' and the like' : '');
  const hint = typeof operand === 'string' && !domain.includes(text) ? suggestion(text, domain.filter(Boolean)) : '';
  return { holds, why: `Here its pattern can only be ${shown}.${hint}` };
}

/** A site can have statuses of its own, but hardly one that differs from a stock one in spelling alone. */
function statusesIfMisspelt(parts: readonly Part[], operand: string): readonly string[] | undefined {
  const loosely = (text: string): string => text.toLowerCase().replace(/[ _-]/g, '').replace('ll', 'l');
  const isStatus = /^(incident\.)?Status$/.test(soleVariable(parts) ?? '');
  const meant = STOCK_STATUSES.find((status) => loosely(status) === loosely(operand));
  return isStatus && meant !== undefined && meant !== operand ? STOCK_STATUSES : undefined;
}

/** For a subject that can be much, but always has the text that stands around its variables. */
function byFixedText({ subject: { parts }, name, operand }: Test, scope: Scope): Foregone | undefined {
  const fixed = parts.filter((part) => typeof part === 'string');
  const aroundIt = (holds: boolean): Foregone => ({
    holds,
    why: `Its pattern always has the text ${fixed.map(quoted).join(' and ')}. Leave that out, or compare with it.`,
  });
  if (typeof operand === 'boolean') return fixed.length > 0 ? aroundIt((name === 'notEmpty') === operand) : undefined;
  if (name === 'matches') return fixed.length > 0 && /^(\(\?s\))?\.[*+]$/.test(operand) ? aroundIt(true) : undefined;

  const negative = name === 'notEquals' || name === 'excludes';
  const operandParts = parseTemplate(operand, scope);
  if (JSON.stringify(operandParts) === JSON.stringify(parts)) {
    return { holds: !negative, why: 'It compares its pattern with itself.' };
  }
  // An event's own texts can hold a macro that Zabbix has left as it was.
  const isFreeText = /^(tags\.|title$|subject$|message$)/.test(soleVariable(parts) ?? '');
  if (isInCurlyQuotes(operand) || (isMacro(operand) && !isFreeText))
    return { holds: negative, why: `No value will be ${quoted(operand)}.` };
  if (variablesOf(operandParts).length > 0) return undefined;

  const wanted = renderParts(operandParts, () => '');
  const [first = '', last = ''] = [parts[0], parts.at(-1)].map((part) => (typeof part === 'string' ? part : ''));
  if (name === 'startsWith' || name === 'endsWith') {
    const edge = name === 'startsWith' ? first : last;
    if (wanted === '') return { holds: true, why: `${name} has no text to compare with. Give it one.` };
    if (edge[name](wanted)) return aroundIt(true);
    return wanted[name](edge) ? undefined : aroundIt(false);
  }
  const canBe = wanted.startsWith(first) && wanted.endsWith(last) && fixed.every((text) => wanted.includes(text));
  return canBe ? undefined : aroundIt(negative);
}

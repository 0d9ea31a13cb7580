// Slips of the pen that YAML and the rules both take, each with another meaning than was meant.
import type { Written } from '../config/yamlDocument.js';
import { quoted } from '../java/mistake.js';
import type { RuleWarning } from './rules.js';
import { Scope } from './scope.js';

const CURLY = '‘’‚‛“”„‟«»´';
const IN_CURLY_QUOTES = new RegExp(`^[${CURLY}]([^${CURLY}]*)[${CURLY}]$`);
const MACRO =
  /\{(?:(?:ACTION|ALERT|ESC|EVENT|HOST|INVENTORY|ITEM|TRIGGER|USER)\.[A-Z][^{}]*|HOSTNAME|[$#][A-Z][A-Z\d_.]*(?::[^{}]*)?)\}/;

const VARIABLE_OF_MACRO: Readonly<Record<string, string>> = {
  ...{ 'HOST.HOST': 'host', HOSTNAME: 'host', 'HOST.NAME': 'host.name', 'TRIGGER.HOSTGROUP.NAME': 'host.groups' },
  ...{ 'EVENT.ID': 'eventid', 'EVENT.NAME': 'title', 'TRIGGER.ID': 'triggerid', 'TRIGGER.NAME': 'title' },
  ...{ 'EVENT.SEVERITY': 'severity', 'TRIGGER.SEVERITY': 'severity', 'EVENT.CAUSE.ID': 'cause.eventid' },
  ...{ 'EVENT.NSEVERITY': 'nseverity', 'TRIGGER.NSEVERITY': 'nseverity' },
  ...{ 'ALERT.SUBJECT': 'subject', 'ALERT.MESSAGE': 'message', 'ALERT.SENDTO': 'sendto' },
};

/** These look for a text in the event's, and a macro that Zabbix left as it was is one to look for. */
const SEARCHING = ['from', 'matches'];
/** Their values are no texts. */
const SETTINGS =
  /^(after|reopen|keyLength|count|type|action|(is|not)Empty|exists|imported|stopped|\w+IfNotFound|conditions)$/;

export function slipsIn(values: readonly Written[]): RuleWarning[] {
  return values.flatMap((written) =>
    [typographicQuotes, zabbixMacro, eatenByComment].flatMap((find) => {
      const message = find(written);
      return message === undefined ? [] : [{ origin: written.origin, message }];
    }),
  );
}

export function isInCurlyQuotes(text: string): boolean {
  return IN_CURLY_QUOTES.test(text);
}

export function isMacro(text: string): boolean {
  return MACRO.exec(text)?.[0] === text;
}

/** ` Did you mean '[x]'?` where the words of a text are variables' names; otherwise nothing. */
export function missingBrackets(text: string, scope: Scope): string {
  const meant = text.replace(/[^\s,:/|{}()<>$%]+/g, (word) => (scope.has(word) ? `[${word}]` : word));
  return meant === text ? '' : ` Did you mean '${meant.replace(/[$%]?[{(<]+(\[[^\]]*\])[})>]+/g, '$1')}'?`;
}

function typographicQuotes({ key, value, plain }: Written): string | undefined {
  if (key === 'toQuery') {
    const outsideValues = value.replace(/"[^"]*"/g, '');
    if (![...CURLY].some((quote) => outsideValues.includes(quote))) return undefined;
    return `The query has typographic quotes, which Remedy does not take. Write ' around a field and " around a value.`;
  }
  const inner = plain ? IN_CURLY_QUOTES.exec(value)?.[1] : undefined;
  if (inner === undefined) return undefined;
  return `The quotes of ${value} are typographic ones, and so are part of the text. Did you mean '${inner}'?`;
}

function zabbixMacro({ key, value }: Written): string | undefined {
  const macro = SEARCHING.includes(key) ? undefined : MACRO.exec(value)?.[0];
  if (macro === undefined) return undefined;
  const name = macro.slice(1, -1);
  const tag = /^EVENT\.TAGS\."?(.+?)"?$/.exec(name)?.[1];
  const variable = tag === undefined ? (VARIABLE_OF_MACRO[name] ?? inventoryField(name)) : `tags.${tag}`;
  const advice = variable ? `Did you mean [${variable}]?` : "Put it into the alert's message or a tag, and read that.";
  return `${macro} is a Zabbix macro, which stays as it is here. ${advice}`;
}

function inventoryField(macro: string): string | undefined {
  const loosely = (name: string): string => name.toLowerCase().replaceAll('_', '.');
  return Scope.event.names.find((name) => name.startsWith('inventory.') && loosely(name) === loosely(macro));
}

/** A comment that was meant as one has a blank after its sign, or at least starts with a plain word. */
function eatenByComment({ key, value, plain, rest }: Written): string | undefined {
  const comment = /^ ?#(.*)/.exec(rest)?.[1]?.trimEnd();
  if (!plain || !comment || SETTINGS.test(key)) return undefined;
  const isVariable = (name = ''): boolean => Scope.event.has(name) || Scope.incident.has(name);
  const variables = [...comment.matchAll(/\[([^[\]]+)\]/g)].filter(([, name]) => isVariable(name));
  const goesOn = comment.startsWith(' ')
    ? variables[0]?.[0] === comment.trim().split(' ')[0] || (/^ \d+ /.test(comment) && variables.length > 0)
    : value === '' || variables.length > 0 || /^\S*\d/.test(comment);
  if (!goesOn) return undefined;
  const whole = `${value} #${comment}`.trim();
  return `# starts a comment, so this value is only ${quoted(value)}. Did you mean '${whole.replaceAll("'", "''")}'?`;
}

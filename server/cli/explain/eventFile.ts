// A made-up event, as people write one.
import { readTextFile } from '../../config/textFile.js';
import { readSchema } from '../../config/yamlDocument.js';
import { setVariables, SEVERITIES } from '../../core/event.js';
import type { Variables } from '../../rules/rules.js';
import { EVENT_DOMAINS, eventVariableNames, isEventVariable } from '../../rules/variables.js';
import { messageOf, UserError } from '../../util/errors.js';
import { printable, suggestion } from '../../util/text.js';

const FORM = 'It must be a flat JSON object, such as {"host": "db1", "severity": "high"}.';

/** Each pair says the same, by name and by number. */
const SEVERITY_PAIRS = [
  ['severity', 'nseverity'],
  ['update.oldSeverity', 'update.oldNseverity'],
] as const;
/** As Zabbix's own pages and macros put them. */
const SYNONYMS: Readonly<Record<string, string>> = { resolved: 'recovery', ok: 'recovery', canceled: 'cancelled' };

/** The file's variables, with what a real event would have where it follows from them. */
export function readEventFile(file: string): Variables {
  const given = readVariables(file);
  const remedy = readSchema('config').properties?.remedy?.properties;
  const state = given.state === undefined ? 'problem' : readState(file, given.state);
  return {
    'problem.open': String(state !== 'recovery'),
    ...(given.title !== undefined && { subject: given.title }),
    'remedy.networkCI': String(remedy?.networkCI?.properties?.name?.default),
    'remedy.serverCI': String(remedy?.serverCI?.properties?.name?.default),
    ...given,
    state,
    ...Object.fromEntries(SEVERITY_PAIRS.flatMap((pair) => readSeverity(file, given, pair))),
  };
}

function readVariables(file: string): Variables {
  const text = readTextFile(file);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new UserError(`${file} is not valid JSON (${printable(messageOf(error))}). ${FORM}`);
  }
  if (value === null || typeof value !== 'object' || Array.isArray(value)) throw new UserError(`${file}: ${FORM}`);
  const entries = Object.entries(value).flatMap(([name, item]: [string, unknown]) => {
    if (!isEventVariable(name))
      console.error(`${file}: "${name}" is no variable.${suggestion(name, eventVariableNames)}`);
    const asText = (one: unknown): string => {
      if (typeof one === 'string' || typeof one === 'boolean' || Number.isSafeInteger(one)) return String(one);
      throw new UserError(`${file}: The value of "${name}" is not a text. ${FORM}`);
    };
    if (Array.isArray(item) && /^(tags\.|host\.groups$)/.test(name))
      return Object.entries(setVariables(name, item.map(asText)));
    const isSwitch = EVENT_DOMAINS[name]?.includes('true');
    return [[name, isSwitch ? asText(item).toLowerCase() : asText(item)] as [string, string]];
  });
  return Object.fromEntries(entries);
}

function readState(file: string, text: string): string {
  const word = text.trim().toLowerCase();
  const states = EVENT_DOMAINS.state ?? [];
  const state = states.find((known) => known === word || known === SYNONYMS[word]);
  if (state !== undefined) return state;
  throw new UserError(`${file}: "state" cannot be "${printable(text)}". Allowed: ${states.join(', ')}.`);
}

/** The number counts where both are given, as a site can rename its severities. */
function readSeverity(
  file: string,
  given: Variables,
  [byName, byNumber]: readonly [string, string],
): [string, string][] {
  const key = given[byNumber] ? byNumber : byName;
  const word = given[key]?.trim().toLowerCase().replace(/[_-]/g, ' ');
  if (!word) return [];
  const level = /^[0-5]$/.test(word) ? Number(word) : SEVERITIES.indexOf(word);
  const name = SEVERITIES[level];
  if (name === undefined) {
    const allowed = `${SEVERITIES.join(', ')}, or 0 to 5`;
    throw new UserError(
      `${file}: "${key}" cannot be "${printable(word)}".${suggestion(word, SEVERITIES)} Allowed: ${allowed}.`,
    );
  }
  return [
    [byName, name],
    [byNumber, String(level)],
  ];
}

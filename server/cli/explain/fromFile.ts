import { readTextFile } from '../../config/textFile.js';
import { readSchema } from '../../config/yamlDocument.js';
import { SEVERITIES, WARNING, type EventKind } from '../../core/event.js';
import { plan } from '../../core/plan.js';
import { rlStatus } from '../../delivery/deliverEvent.js';
import type { Rules, Variables } from '../../rules/rules.js';
import { eventVariableNames, isEventVariable } from '../../rules/variables.js';
import { messageOf, UserError } from '../../util/errors.js';
import { printable, suggestion } from '../../util/text.js';
import { explanation, fieldsFor, recordInto, type Explanation, type TriedRoute } from './explanation.js';

const KINDS: readonly EventKind[] = ['problem', 'recovery', 'update', 'cancelled'];

/** Explains an event as if no incident existed yet. */
export async function explainFile(rules: Rules, file: string): Promise<Explanation> {
  const given = withDefaults(readEventFile(file));
  const kind = KINDS.find((known) => known === given.state) ?? 'problem';
  const variables: Variables = { RL_STATUS: rlStatus(kind, false), ...given };
  const evaluation = rules.evaluate(variables);
  const severity = Number(variables.nseverity ?? WARNING);
  const routes: TriedRoute[] = [];
  const searches: string[] = [];
  const result = await plan(
    { kind, severity, links: {}, routes: evaluation.routes(), reopenMs: rules.reopenMs },
    {
      find: ({ name }) => (searches.push(`"${name}"`), []),
      visit: () => Promise.resolve(undefined),
      tried: recordInto(routes),
    },
  ).catch((error: Error) => error);
  if (result instanceof Error) return explanation(evaluation, routes, result, {});
  const caveat =
    searches.length > 0 ? `. With a database, the route ${searches.join(' or ')} may attach it instead` : '';
  const decided = rules.evaluate({ ...variables, action: result.action });
  return explanation(decided, routes, { ...result, reason: result.reason + caveat }, fieldsFor(result, decided));
}

function readEventFile(file: string): Variables {
  const text = readTextFile(file);
  const form = 'It must be a flat JSON object, such as {"host": "db1", "severity": "high"}.';
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new UserError(`${file} is not valid JSON (${printable(messageOf(error))}). ${form}`);
  }
  if (value === null || typeof value !== 'object' || Array.isArray(value)) throw new UserError(`${file}: ${form}`);
  const entries = Object.entries(value).map(([name, item]: [string, unknown]) => {
    if (typeof item !== 'string' && typeof item !== 'boolean' && !Number.isSafeInteger(item)) {
      throw new UserError(`${file}: The value of "${name}" is not a text. ${form}`);
    }
    if (!isEventVariable(name))
      console.error(`${file}: "${name}" is no variable.${suggestion(name, eventVariableNames)}`);
    return [name, String(item)] as const;
  });
  return Object.fromEntries(entries);
}

/** What a real event would have, where it follows from the rest. */
function withDefaults(given: Variables): Variables {
  const remedy = readSchema('config').properties?.remedy?.properties;
  const level = SEVERITIES.indexOf(given.severity ?? '');
  const severity = SEVERITIES[Number(given.nseverity)];
  return {
    state: 'problem',
    ...(given.title !== undefined && { subject: given.title }),
    ...(level >= 0 && { nseverity: String(level) }),
    ...(severity !== undefined && { severity }),
    'remedy.networkCI': String(remedy?.networkCI?.properties?.name?.default),
    'remedy.serverCI': String(remedy?.serverCI?.properties?.name?.default),
    ...given,
  };
}

import { CHOICES, type Fields, Refusal } from '../form.js';
import type { Answer } from '../trouble.js';
import { lengthOf, MANDATORY } from '../workflow.js';
import type { RestForm } from './forms.js';

/** Any other refusal is a 500, however permanent. */
const STATUSES: Readonly<Record<number, number>> = { 101: 400, 302: 404, 303: 404, 353: 403, 623: 401 };

export function json(status: number, content: unknown, headers?: Answer['headers']): Answer {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(content) };
}

export function writeError({ number, message }: Refusal): Answer {
  const [messageText, ...appended] = message.split('; ');
  return json(STATUSES[number ?? 0] ?? 500, [
    { messageType: 'ERROR', messageText, messageAppendedText: appended.join('; ') || null, messageNumber: number },
  ]);
}

/** A request's values, by element name. */
export function readValues(form: RestForm, body: string): Fields {
  let values: unknown;
  try {
    values = (JSON.parse(body) as { values?: unknown }).values;
  } catch {
    throw new Refusal(undefined, 'The body is not a JSON object');
  }
  if (typeof values !== 'object' || values === null) throw new Refusal(undefined, 'The body has no values');
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => {
      if (typeof value === 'object' && value !== null) throw new Refusal(310, `The value has the wrong type; ${name}`);
      return [elementOf(form, name), value === null ? null : String(value)];
    }),
  );
}

/** The names in a `fields=values(…)` parameter; without one, all of the form's. */
export function wantedFields(form: RestForm, parameter: string | null): string[] {
  const names = /^values\((.*)\)$/.exec(parameter ?? '')?.[1]?.split(',');
  for (const name of names ?? []) elementOf(form, name);
  return names ?? [...form.elements.keys()];
}

export function writeEntry(form: RestForm, entry: Fields, names: readonly string[]): { values: Fields } {
  return { values: Object.fromEntries(names.map((name) => [name, entry[elementOf(form, name)] || null])) };
}

export function writeFieldList({ elements }: RestForm): Answer {
  const fields = [...elements].map(([name, element]) => ({
    name,
    field_option: MANDATORY.includes(element) ? 'REQUIRED' : 'OPTIONAL',
    ...typeOf(element),
  }));
  return json(200, fields);
}

function typeOf(element: string): object {
  const choices = CHOICES[element]?.map((name, id) => ({ id, name }));
  if (choices) return { datatype: 'ENUM', limit: { selection_values: choices } };
  return element.endsWith('Date')
    ? { datatype: 'TIME' }
    : { datatype: 'CHAR', limit: { max_length: lengthOf(element) } };
}

function elementOf(form: RestForm, name: string): string {
  const element = form.elements.get(name);
  if (element === undefined) throw new Refusal(314, `The form has no such field; ${name} on ${form.name}`);
  return element;
}

import type { FieldValues, Incident } from '../../core/incident.js';
import { requireValidFields } from '../fieldCheck.js';
import { RemedyError } from '../remedyError.js';
import { reopens } from '../reopening.js';
import { withoutBlankSummary } from '../text.js';
import type { Values } from './envelope.js';
import type { InputElement, Operation } from './wsdl.js';

type Value = Values[string];

/** What to send for a new incident, or for any other call that starts from nothing. */
export function freshValues(operation: Operation, fields: FieldValues): Values {
  requireValidFields(operation.catalog, fields);
  return eachElement(operation, (element) => {
    const value = givenValue(element, fields);
    if (value) return value;
    return value === '' && element.mayBeEmpty ? '' : noValue(element);
  });
}

/** What to send so that `fields` change and the rest of the incident stays, although Modify overwrites everything. */
export function modifyValues(operation: Operation, incident: Incident, fields: FieldValues): Values {
  requireValidFields(operation.catalog, fields);

  return eachElement(operation, (element) => {
    if (element.name === 'Incident_Number') return incident.number;
    const value = givenValue(element, fields);
    if (value !== undefined) return value || cleared(element);
    if (element.name === 'Status_Reason' && reopens(incident, fields)) return cleared(element);
    const read = incident.fields[element.name];
    return read === undefined ? noValue(element) : unchanged(element, read);
  });
}

/** The incident's fields that a modify overwrites blindly, since they are required but were not read. */
export function unreadable(operation: Operation, incident: Incident, fields: FieldValues): string[] {
  return operation.elements
    .filter(({ name, required }) => required && !(name in incident.fields) && !(name in fields))
    .map(({ name }) => name)
    .filter((name) => !/^(Incident_Number$|Action$|Work_?Info)/.test(name));
}

/** Whether a request is valid only with a value in this element. */
export function needsValue({ required, mayBeEmpty, hasDefault, nillable }: InputElement): boolean {
  return required && !mayBeEmpty && !hasDefault && !nillable;
}

function eachElement(operation: Operation, valueOf: (element: InputElement) => Value): Values {
  return Object.fromEntries(operation.elements.map((element) => [element.name, valueOf(element)]));
}

function givenValue({ name, required }: InputElement, fields: FieldValues): string | undefined {
  const field = fields[name];
  if (!field || (field.value === '' && field.origin === undefined && !required)) return undefined;
  return withoutBlankSummary(name, field.value);
}

function noValue(element: InputElement): Value {
  if (!element.required) return undefined;
  if (!needsValue(element)) return element.mayBeEmpty || element.hasDefault ? '' : null;
  const allowed = element.allowed ? ` Allowed: ${element.allowed.join(', ')}.` : '';
  throw new RemedyError(`Remedy requires ${element.name}, which has no value. Set it in the rules.${allowed}`, {
    kind: 'permanent',
    scope: 'call',
  });
}

function unchanged(element: InputElement, read: string | null): Value {
  if (read) return element.required || (element.allowed?.includes(read) ?? true) ? read : undefined;
  if (read === '' && element.mayBeEmpty && !element.hasDefault) return '';
  return element.required || element.nillable ? cleared(element) : undefined;
}

/**
 * Some schemas let Query return a nil enumeration that Modify requires and does not let be nil. No valid request
 * keeps such a field as it is, and inventing a value would edit the incident. Remedy takes an empty element as NULL,
 * unless it has a default.
 */
function cleared(element: InputElement): Value {
  return element.nillable || element.hasDefault ? null : '';
}

import type { FieldValue, FieldValues } from '../core/incident.js';
import { cutText, suggestion } from '../util/text.js';
import type { FieldCatalog } from './remedy.js';
import { RemedyError } from './remedyError.js';

/** Why the site cannot take this field, if it cannot. An empty value means none, so it fits any enumeration. */
export function checkField(catalog: FieldCatalog, name: string, field: FieldValue): string | undefined {
  const where = field.origin === undefined ? '' : ` (${field.origin})`;
  if (!catalog.has(name)) {
    if (field.origin === undefined) return undefined;
    const advice = suggestion(name, [...catalog.keys()]) || ' Remove it, or have it added to the service.';
    return `Remedy has no field ${name}${where}.${advice}`;
  }
  const allowed = catalog.get(name);
  if (!allowed || field.value === '' || allowed.includes(field.value)) return undefined;
  return `Remedy refused ${name} "${cutText(field.value, 100)}"${where}. Allowed: ${allowed.join(', ')}.`;
}

/** Refuses, for good, fields that the site cannot take, naming all of them. */
export function requireValidFields(catalog: FieldCatalog, fields: FieldValues): void {
  const problems = Object.entries(fields).flatMap(([name, field]) => checkField(catalog, name, field) ?? []);
  if (problems.length > 0) throw new RemedyError(problems.join(' '), { kind: 'permanent', scope: 'call' });
}

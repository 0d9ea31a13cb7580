// How the fields of one write are shared out between an incident and its work log.
import type { FieldValues, Incident } from '../../core/incident.js';
import type { FieldCatalog } from '../remedy.js';
import { reopens } from '../reopening.js';
import { withoutBlankSummary } from '../text.js';
import type { Form } from './form.js';
import { incidentKey, WORK_LOG_NAMES } from './names.js';
import type { Values } from './replies.js';

export function withoutNote(fields: FieldValues): FieldValues {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !WORK_LOG_NAMES.has(name)));
}

/** The work log entry, less its incident's number, if the fields hold a note. */
export function noteValues(workLog: Form, fields: FieldValues): Values | undefined {
  const { Work_Info_Summary: summary, Work_Info_Notes: text } = fields;
  if (!summary && !text) return undefined;
  const note = Object.fromEntries(Object.entries(fields).filter(([name]) => WORK_LOG_NAMES.has(name)));
  const value = withoutBlankSummary('Work_Info_Summary', summary?.value ?? '');
  return workLog.values({ ...note, Work_Info_Summary: { ...summary, value } });
}

/** The values that differ from what was read. A PUT says by itself what `Action` says over SOAP. */
export function changedValues(form: Form, incident: Incident, fields: FieldValues): Values {
  const given = Object.fromEntries(Object.entries(withoutNote(fields)).filter(([name]) => name !== 'Action'));
  const values = { ...(reopens(incident, fields) && { Status_Reason: null }), ...form.values(given) };
  const differs = ([name, value]: [string, string | null]): boolean =>
    name !== 'Incident Number' && (value ?? '') !== (incident.fields[incidentKey(name)] ?? '');
  return Object.fromEntries(Object.entries(values).filter(differs));
}

/** A form's catalog, with the names that a write may hold whether or not the form has them. */
export function catalogWithNote(form: Form, workLog: Form, ...others: string[]): FieldCatalog | undefined {
  const names = [...WORK_LOG_NAMES.keys(), ...others];
  return (
    form.catalog && new Map([...names.map((name) => [name, workLog.catalog?.get(name)] as const), ...form.catalog])
  );
}

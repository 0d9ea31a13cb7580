import { cutText } from '../util/text.js';
import type { FieldValue, FieldValues } from './incident.js';

const SUMMARY_BYTES = 100;
const REFERENCE = 'Zabbix reference: ';
export const MARKERS = /ZR-[0-9a-f]{20}/g;
export const UNUSED_MARKER = `ZR-${'0'.repeat(20)}`;
export const ENTRY_RULE = '\n\n--------\n\n';

/** The fields of a create, as they are sent. */
export function composeCreate(fields: FieldValues, marker: string | undefined, now: number): FieldValues {
  const incident = withText(fields, 'Summary', 'Notes', marker);
  // Rules may give a new incident a first work note.
  return 'Work_Info_Summary' in fields ? composeNote(incident, undefined, now) : incident;
}

/** The fields of a work note, as they are sent. */
export function composeNote(fields: FieldValues, marker: string | undefined, now: number): FieldValues {
  const note = withText(fields, 'Work_Info_Summary', 'Work_Info_Notes', marker);
  const whole = { Work_Info_Date: { value: new Date(now).toISOString() }, ...note };
  return fields.Summary ? { ...whole, Summary: fitted(fields.Summary) } : whole;
}

export function composeReopen(fields: FieldValues, marker: string | undefined, now: number): FieldValues {
  return { Status: { value: 'Assigned' }, ...composeNote(fields, marker, now) };
}

/** One event's share of a gathered note: its subject, its message and its marker. */
export function composeEntry(fields: FieldValues, marker: string): string {
  const texts = [fields.Work_Info_Summary?.value, fields.Work_Info_Notes?.value, REFERENCE + marker];
  return texts.filter(Boolean).join('\n\n');
}

/** The fields of a work note that carries these entries. `fields` has the first one's summary. */
export function composeGathered(fields: FieldValues, entries: readonly string[], now: number): FieldValues {
  const { Work_Info_Summary: summary = { value: '' }, Work_Info_Notes: notes } = fields;
  return {
    ...composeNote(fields, undefined, now),
    Work_Info_Summary: fitted({ ...summary, value: `${entries.length} Zabbix messages, from: ${summary.value}` }),
    Work_Info_Notes: { ...notes, value: entries.join(ENTRY_RULE) },
  };
}

/** Whether a field belongs to a write's work note, rather than to the incident. */
export function isOfNote(name: string): boolean {
  return /^(Work_Info_|Action$)/.test(name);
}

/** Whether a text ends as ours do. One that only quotes ours does not. */
export function endsWithMarker(text: string): boolean {
  return new RegExp(`(^|\\n)${REFERENCE}${MARKERS.source}$`).test(text.trimEnd().slice(-100));
}

function fitted(summary: FieldValue): FieldValue {
  return { ...summary, value: cutText(summary.value, SUMMARY_BYTES) };
}

function withText(fields: FieldValues, summaryName: string, notesName: string, marker?: string): FieldValues {
  const notes = fields[notesName]?.value ?? '';
  const given = fields[summaryName]?.value ?? '';
  // Remedy refuses an empty summary, and an empty subject is no reason to lose a problem.
  const subject = given.trim() ? given : (/\S.*/.exec(notes)?.[0] ?? 'Zabbix event');
  const summary = fitted({ ...fields[summaryName], value: subject });
  const cutOff = summary.value !== subject && !notes.includes(subject);
  const parts = [cutOff ? subject : '', notes, marker ? REFERENCE + marker : ''];
  const value = parts.filter((part) => part !== '').join('\n\n');
  return { ...fields, [summaryName]: summary, [notesName]: { ...fields[notesName], value } };
}

/** Puts paragraphs before and after the text of one field. */
export function withParagraphs(fields: FieldValues, name: string, before?: string, after?: string): FieldValues {
  if (!before && !after) return fields;
  const value = [before, fields[name]?.value, after].filter(Boolean).join('\n\n');
  return { ...fields, [name]: { ...fields[name], value } };
}

/** The fields of a write that carries one delivery, as they are sent. */
export function composeAlone(
  action: string,
  fields: FieldValues,
  marker: string | undefined,
  now: number,
): FieldValues {
  if (action === 'create') return composeCreate(fields, marker, now);
  return (action === 'reopen' ? composeReopen : composeNote)(fields, marker, now);
}

import { AGENT, type Desk, type StoredIncident } from './desk.js';
import { CHOICES, Refusal, type Fields } from './form.js';

export const MANDATORY = ['Summary', 'Impact', 'Urgency', 'Status', 'Service_Type'];
const NOTE_DETAILS = [
  'Work_Info_Type',
  'Work_Info_Date',
  'Work_Info_Source',
  'Work_Info_Locked',
  'Work_Info_View_Access',
];
const LONG_TEXTS = new Set(['Notes', 'Resolution', 'Work_Info_Notes']);
const NEED_ASSIGNEE = new Set(['In Progress', 'Pending', 'Resolved', 'Closed']);
const SUMMARY_BYTES = 100;
const FIELD_CHARACTERS = 255;
const WORKFLOW_REFUSAL = 1291220;

/** Creates an incident as Remedy's workflow would, or throws a `Refusal`. */
export function submit(desk: Desk, values: Readonly<Fields>, submitter: string): StoredIncident {
  checkValues(values);
  const routed = desk.routing?.(values);
  for (const name of MANDATORY) {
    if (!values[name] && !routed?.[name]) throw new Refusal(307, `A required field has no value; ${name}`);
  }
  checkStatus(values);
  const note = noteIn(values);
  const company: Fields = values.Customer_Company ? { Company: values.Customer_Company } : {};
  const incident = desk.open({ ...company, ...withoutNote(values), ...routed }, submitter);
  if (note) desk.addNote(incident.number, ...note, submitter);
  return incident;
}

/** Sets the given fields and adds their work note as Remedy's workflow would, or throws a `Refusal`. */
export function change(
  desk: Desk,
  { number, fields, original }: StoredIncident,
  values: Readonly<Fields>,
  by = AGENT,
): void {
  if (fields.Status === 'Closed' || fields.Status === 'Cancelled') {
    throw new Refusal(WORKFLOW_REFUSAL, `The incident is ${fields.Status} and can no longer be changed.`);
  }
  checkValues(Object.fromEntries(Object.entries(values).filter(([name, value]) => value !== fields[name])));
  const after = { ...fields, ...values };
  for (const name of MANDATORY) {
    if (fields[name] && !after[name]) throw new Refusal(326, `A required field cannot be emptied; ${name}`);
  }
  if (after.Status !== fields.Status) {
    if (original) throw new Refusal(WORKFLOW_REFUSAL, `The status of a duplicate follows that of ${original}.`);
    if (after.Status === 'New') throw new Refusal(WORKFLOW_REFUSAL, 'An incident cannot go back to New.');
    checkStatus(after);
  }
  const note = noteIn(values);
  desk.edit(number, withoutNote(values), desk.now(), by);
  if (note) desk.addNote(number, ...note, by);
}

export function find(desk: Desk, number: string): StoredIncident {
  const incident = desk.get(number);
  if (!incident || !desk.shows(incident)) throw noSuchEntry();
  return incident;
}

export function noSuchEntry(): Refusal {
  return new Refusal(302, 'Entry does not exist in database');
}

/** How much a text field holds; 0 for any length. */
export function lengthOf(name: string): number {
  if (LONG_TEXTS.has(name)) return 0;
  return name.endsWith('Summary') ? SUMMARY_BYTES : FIELD_CHARACTERS;
}

function checkValues(values: Readonly<Fields>): void {
  for (const [name, value] of Object.entries(values)) {
    if (!value || LONG_TEXTS.has(name)) continue;
    if (CHOICES[name]?.includes(value) === false) {
      throw new Refusal(306, `The value is not one of the field's choices; ${name}: ${value}`);
    }
    const tooLong = name.endsWith('Summary')
      ? Buffer.byteLength(value) > SUMMARY_BYTES
      : value.length > FIELD_CHARACTERS;
    if (tooLong) throw new Refusal(306, `The value is too long for the field; ${name}`);
  }
}

function checkStatus({ Status, Assignee, Status_Reason, Resolution }: Readonly<Fields>): void {
  if (NEED_ASSIGNEE.has(Status ?? '') && !Assignee) {
    throw new Refusal(WORKFLOW_REFUSAL, `An incident needs an assignee to be ${Status}.`);
  }
  if ((Status === 'Resolved' || Status === 'Pending') && !Status_Reason) {
    throw new Refusal(WORKFLOW_REFUSAL, `An incident needs a status reason to be ${Status}.`);
  }
  if (Status === 'Resolved' && !Resolution) {
    throw new Refusal(WORKFLOW_REFUSAL, 'An incident needs a resolution to be Resolved.');
  }
}

function noteIn(values: Readonly<Fields>): [summary: string, text: string, access: string] | undefined {
  const { Work_Info_Summary: summary, Work_Info_Notes: text } = values;
  if (!summary && !text) return undefined;
  const missing = summary?.trim() ? NOTE_DETAILS.find((name) => !values[name]) : 'Work_Info_Summary';
  if (missing) throw new Refusal(326, `A work note needs a value in this field; ${missing}`);
  return [summary ?? '', text ?? '', values.Work_Info_View_Access ?? ''];
}

function withoutNote(values: Readonly<Fields>): Fields {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !name.startsWith('Work_Info_')));
}

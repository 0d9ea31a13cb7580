import type { Desk } from '../desk.js';
import { type Fields, Refusal } from '../form.js';
import { type Page, searchIncidents, searchNotes } from '../search.js';
import type { Operation } from '../trouble.js';
import { change, find, noSuchEntry, submit } from '../workflow.js';

/** What each operation does with its input, and the entries that it returns. */
export const OPERATIONS: Readonly<Record<Operation, (desk: Desk, input: Fields, user: string) => Fields[]>> = {
  create(desk, input, user) {
    requireAction(input.Action, 'CREATE');
    return [{ Incident_Number: submit(desk, input, user).number }];
  },

  get: (desk, input) => [find(desk, input.Incident_Number ?? '').fields],

  list: (desk, input) =>
    atLeastOne(searchIncidents(desk, input.Qualification ?? '', pageIn(input))).map(({ fields, createdAt }) => ({
      ...fields,
      Reported_Date: dateTime(createdAt),
      Submit_Date: dateTime(createdAt),
    })),

  modify(desk, { Action, Incident_Number, ...values }, user) {
    requireAction(Action, 'MODIFY');
    if (!values.Work_Info_Summary) throw new Refusal(326, 'A work note needs a value in this field; Work_Info_Summary');
    change(desk, find(desk, Incident_Number ?? ''), values, user);
    return [];
  },

  notes: (desk, input) =>
    atLeastOne(searchNotes(desk, input.Qualification ?? '', pageIn(input))).map(({ number, note }) => ({
      WorkInfoInstanceID: note.id,
      WorkInfoSummary: note.summary,
      WorkInfoNotes: note.text,
      ParentID: number,
      WorkInfoSubmitDate: dateTime(note.at),
    })),
};

function requireAction(action: string | null | undefined, expected: string): void {
  if (action !== expected) throw new Refusal(306, `The action must be ${expected}; Action: ${action ?? ''}`);
}

function pageIn({ startRecord, maxLimit }: Fields): Page {
  if (![startRecord, maxLimit].every((value) => /^\d*$/.test(value ?? ''))) {
    throw new Refusal(306, 'The value is not a number; startRecord or maxLimit');
  }
  return { start: Number(startRecord), limit: Number(maxLimit) || Infinity };
}

function atLeastOne<Entry>(entries: Entry[]): Entry[] {
  if (entries.length === 0) throw noSuchEntry();
  return entries;
}

function dateTime(ms: number): string {
  return new Date(ms).toISOString().replace(/\.\d+Z$/, '+00:00');
}

import type { Desk, StoredIncident } from '../desk.js';
import { formName, READABLE, Refusal, REST_ONLY, type Fields } from '../form.js';
import { searchIncidents, searchNotes, searchTexts, type Page } from '../search.js';
import { PEOPLE, SUPPORT_GROUPS } from '../stockSite.js';
import { change, find, noSuchEntry, submit } from '../workflow.js';

const ID_LENGTH = 15;

/** A form behind the REST API. Its methods take and give values by SOAP element name. */
export interface RestForm {
  readonly name: string;
  readonly role: 'create' | 'incident' | 'workLog' | 'directory';
  /** Element names by the form's own. */
  readonly elements: ReadonlyMap<string, string>;
  readonly list?: (qualification: string, page: Page) => Fields[];
  readonly get?: (id: string) => Fields | undefined;
  readonly add?: (values: Fields) => Fields;
  readonly set?: (id: string, values: Fields) => void;
}

interface Site {
  readonly monitorService: boolean;
  readonly listsNotes: boolean;
  readonly listsPeople: boolean;
  /** The one account that can hold a token. */
  user(): string;
}

export function restForms(desk: Desk, site: Site): RestForm[] {
  const directory = [
    directoryForm(
      'CTM:People',
      PEOPLE.map((person) => ({ ...person, 'Profile Status': 'Enabled' })),
      site,
    ),
    directoryForm(
      'CTM:Support Group',
      SUPPORT_GROUPS.map((group) => ({ ...group, Status: 'Enabled' })),
      site,
    ),
  ];
  return [createForm(desk, site), incidentForm(desk, site), workLogForm(desk, site), helpDeskForm(desk), ...directory];
}

/** Only as far as it shows what the interface form does not. */
function helpDeskForm(desk: Desk): RestForm {
  const rowOf = ({ number, fields, original }: StoredIncident): Fields => ({
    'Incident Number': number,
    Status: fields.Status ?? null,
    'Original Incident Number': original ?? null,
  });
  return {
    name: 'HPD:Help Desk',
    role: 'directory',
    elements: new Map(['Incident Number', 'Status', 'Original Incident Number'].map((field) => [field, field])),
    list: (qualification, page) =>
      searchTexts(
        desk
          .all()
          .filter((incident) => desk.shows(incident))
          .map(rowOf),
        qualification,
        page,
      ),
  };
}

function directoryForm(name: string, rows: readonly Fields[], site: Site): RestForm {
  return {
    name,
    role: 'directory',
    elements: new Map(Object.keys(rows[0] ?? {}).map((field) => [field, field])),
    list(qualification, page) {
      if (!site.listsPeople) throw new Refusal(353, `The account may not read the form; ${name}`);
      return searchTexts(rows, qualification, page);
    },
  };
}

function elementsOf(regular: readonly string[], irregular: Readonly<Record<string, string>> = {}): Map<string, string> {
  const renamed = new Set(Object.values(irregular));
  const named = regular.filter((element) => !renamed.has(element)).map((each) => [formName(each), each] as const);
  return new Map([...named, ...Object.entries(irregular)]);
}

function createForm(desk: Desk, site: Site): RestForm {
  const underscored = ['First_Name', 'Last_Name', 'Login_ID', 'Service_Type', 'TemplateID'];
  if (site.monitorService) underscored.push('CSC_INC', 'Service_Class');
  /** The incidents' numbers, by the ID of their entry in this form. */
  const staged = new Map<string, string>();
  return {
    name: 'HPD:IncidentInterface_Create',
    role: 'create',
    elements: elementsOf(['Request_ID', 'Incident_Number', 'CI_Name', 'Lookup_Keyword', ...READABLE, ...REST_ONLY], {
      ...Object.fromEntries(underscored.map((name) => [name, name])),
      Company: 'Customer_Company',
      Detailed_Decription: 'Notes',
      z1D_Action: 'Action',
      z1D_WorklogDetails: 'Work_Info_Summary',
      z1D_Details: 'Work_Info_Notes',
      z1D_Activity_Type: 'Work_Info_Type',
      z1D_ActivityDate_tab: 'Work_Info_Date',
      z1D_CommunicationSource: 'Work_Info_Source',
      z1D_Secure_Log: 'Work_Info_Locked',
      z1D_View_Access: 'Work_Info_View_Access',
    }),
    add({ Action, ...values }) {
      if (Action !== 'CREATE') throw new Refusal(306, `The action must be CREATE; z1D_Action: ${Action ?? ''}`);
      const { number } = submit(desk, values, site.user());
      const id = String(staged.size + 1).padStart(ID_LENGTH, '0');
      staged.set(id, number);
      return { ...values, Request_ID: id, Incident_Number: number };
    },
    get: (id) => (staged.has(id) ? { Request_ID: id, Incident_Number: staged.get(id) ?? null } : undefined),
  };
}

function incidentForm(desk: Desk, site: Site): RestForm {
  const kept = [
    'Request_ID',
    'Entry_ID',
    'Incident_Number',
    'Submit_Date',
    'Reported_Date',
    'Last_Resolved_Date',
    'Last_Modified_By',
  ];
  return {
    name: 'HPD:IncidentInterface',
    role: 'incident',
    elements: elementsOf([...kept, ...READABLE, 'Resolution_Method', ...REST_ONLY]),
    list: (qualification, page) => searchIncidents(desk, qualification, page).map(incidentEntry),
    set(id, values) {
      const parts = id.split('|');
      if (parts.some((part) => part.length > ID_LENGTH)) throw new Refusal(101, `The entry ID is too long; ${id}`);
      const incident = desk.all().find(({ entryId }) => parts.every((part) => part === entryId));
      if (!incident) throw noSuchEntry();
      const fixed = kept.find((element) => element in values);
      if (fixed) throw new Refusal(330, `The field cannot be written; ${formName(fixed)}`);
      change(desk, find(desk, incident.number), values, site.user());
    },
  };
}

function incidentEntry({ entryId, fields, createdAt, resolvedAt, modifiedBy }: StoredIncident): Fields {
  return {
    ...fields,
    Request_ID: `${entryId}|${entryId}`,
    Entry_ID: entryId,
    Last_Modified_By: modifiedBy,
    Submit_Date: dateTime(createdAt),
    Reported_Date: dateTime(createdAt),
    Last_Resolved_Date: resolvedAt === undefined ? null : dateTime(resolvedAt),
  };
}

function workLogForm(desk: Desk, site: Site): RestForm {
  let written = 0;
  return {
    name: 'HPD:WorkLog',
    role: 'workLog',
    elements: elementsOf(['Incident_Number', 'Work_Log_ID', 'Submitter', 'Submit_Date'], {
      Description: 'Work_Info_Summary',
      'Detailed Description': 'Work_Info_Notes',
      'Work Log Type': 'Work_Info_Type',
      'Work Log Date': 'Work_Info_Date',
      'Communication Source': 'Work_Info_Source',
      'Secure Work Log': 'Work_Info_Locked',
      'View Access': 'Work_Info_View_Access',
    }),
    list(qualification, page) {
      if (!site.listsNotes) throw new Refusal(353, 'The account may not read the form; HPD:WorkLog');
      return searchNotes(desk, qualification, page).map(({ number, note }) => ({
        Incident_Number: number,
        Work_Info_Summary: note.summary,
        Work_Info_Notes: note.text,
        Work_Info_Date: dateTime(note.at),
        Work_Info_View_Access: note.access,
        Work_Log_ID: note.id,
        Submitter: note.author,
        Submit_Date: dateTime(note.at),
      }));
    },
    add({ Incident_Number, ...note }) {
      if (!note.Work_Info_Summary) throw new Refusal(326, 'A work note needs a value in this field; Description');
      const defaults = {
        Work_Info_Date: dateTime(desk.now()),
        Work_Info_Source: 'Other',
        Work_Info_Locked: 'No',
        Work_Info_View_Access: 'Internal',
      };
      change(desk, find(desk, Incident_Number ?? ''), { ...defaults, ...note }, site.user());
      return {
        ...note,
        Incident_Number: Incident_Number ?? null,
        Request_ID: `WLG${String(++written).padStart(12, '0')}`,
      };
    },
  };
}

function dateTime(ms: number): string {
  return new Date(ms).toISOString().replace(/\.\d+Z$/, '.000+0000');
}

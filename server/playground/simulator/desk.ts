import { DUPLICATE, isActive, RESOLVED } from '../../core/incident.js';
import { CHOICES, STORED, storedValue, type Fields } from './form.js';

export interface StoredNote {
  summary: string;
  text: string;
  at: number;
  id: string;
  /** The account that wrote it. */
  author: string;
  access: string;
}

export interface StoredIncident {
  number: string;
  /** The database's key. It looks like a number, and is that of another incident. */
  entryId: string;
  /** By SOAP element name. */
  fields: Fields;
  notes: StoredNote[];
  /** The account that created it. */
  submitter: string;
  createdAt: number;
  modifiedAt: number;
  modifiedBy: string;
  /** When it was last resolved; reopening does not clear it. */
  resolvedAt?: number;
  /** For a duplicate: the number of its original. */
  original?: string;
}

/** Whoever is not the API's account. */
export const AGENT = 'agent';

const DEFAULTS: Readonly<Fields> = {
  ...Object.fromEntries(STORED.map((name) => [name, storedValue(name, null)])),
  Assigned_Group: 'Service Desk',
  Company: 'Example Ltd',
  Impact: '4-Minor/Localized',
  Reported_Source: 'Phone',
  Service_Type: 'User Service Restoration',
  Status: 'Assigned',
  Summary: 'Reported to the service desk',
  Urgency: '4-Low',
  VIP: 'No',
};

const WAITING = { Status: 'Pending', Status_Reason: DUPLICATE };
const FOLLOWING = {
  Status: RESOLVED,
  Status_Reason: 'No Further Action Required',
  Resolution: 'See the original incident',
};

/** The incidents, whichever API or person works on them. It checks nothing; `workflow.ts` does. */
export class Desk {
  /** Which incidents the API's account may not see. To that account they do not exist. */
  hides?: (incident: StoredIncident) => boolean;
  /** How long a search of the notes' text takes to know a new incident. */
  indexLagMs = 0;
  /** The site's assignment rules: what they set in an incident that is submitted with these values. They may refuse it. */
  routing?: (values: Readonly<Fields>) => Fields;
  private readonly incidents = new Map<string, StoredIncident>();
  /** By their original. */
  private readonly duplicates = new Map<string, string[]>();
  private opened = 0;
  private entries = 1;
  private noted = 0;

  constructor(readonly now: () => number = Date.now) {}

  /** Oldest first. */
  all(): StoredIncident[] {
    return [...this.incidents.values()];
  }

  get(number: string): StoredIncident | undefined {
    return this.incidents.get(number);
  }

  shows(incident: StoredIncident): boolean {
    return !this.hides?.(incident);
  }

  /** `Incident_Number` may choose the number. */
  open(fields: Readonly<Fields> = {}, submitter = AGENT): StoredIncident {
    const number = fields.Incident_Number || numbered(++this.opened);
    const now = this.now();
    const incident = {
      number,
      entryId: numbered(++this.entries),
      fields: { ...DEFAULTS },
      notes: [],
      submitter,
      createdAt: now,
      modifiedAt: now,
      modifiedBy: submitter,
    };
    this.incidents.set(number, incident);
    this.edit(number, { ...fields, Incident_Number: number }, now, submitter);
    return incident;
  }

  edit(number: string, fields: Readonly<Fields>, now = this.now(), by = AGENT): void {
    const incident = this.existing(number);
    const before = incident.fields.Status ?? '';
    incident.modifiedAt = now;
    incident.modifiedBy = by;
    if (fields.Status === 'Resolved' && incident.fields.Status !== 'Resolved') incident.resolvedAt = this.now();
    const reranked = (['Impact', 'Urgency'] as const).some(
      (name) => name in fields && fields[name] !== incident.fields[name],
    );
    // The copy lets go of the request that these texts are slices of.
    for (const [name, value] of Object.entries(structuredClone(fields))) {
      incident.fields[name] = storedValue(name, value);
    }
    if (!('Priority' in fields) && (reranked || !incident.fields.Priority)) {
      incident.fields.Priority = priorityOf(incident.fields);
    }
    const isActiveNow = isActive(incident.fields.Status ?? '');
    if (isActiveNow === isActive(before)) return;
    for (const duplicate of this.duplicates.get(number) ?? [])
      this.edit(duplicate, isActiveNow ? WAITING : FOLLOWING, now, by);
  }

  /** The duplicate then ends and reopens with its original. */
  fileAsDuplicate(number: string, original: string): void {
    this.existing(number).original = original;
    this.duplicates.set(original, [...(this.duplicates.get(original) ?? []), number]);
    this.edit(number, WAITING);
  }

  addNote(number: string, summary: string, text: string, access = 'Internal', author = AGENT): void {
    const id = `WLG${String(++this.noted).padStart(12, '0')}`;
    this.existing(number).notes.push(structuredClone({ summary, text, at: this.now(), id, author, access }));
  }

  remove(number: string): void {
    this.incidents.delete(number);
  }

  private existing(number: string): StoredIncident {
    const incident = this.incidents.get(number);
    if (!incident) throw new Error(`The simulator has no incident ${number}.`);
    return incident;
  }
}

function numbered(count: number): string {
  return `INC${String(count).padStart(12, '0')}`;
}

/** Impact and urgency begin with their rank. */
function priorityOf({ Impact, Urgency }: Fields): string | null {
  const rank = Math.ceil((Number(Impact?.[0]) + Number(Urgency?.[0])) / 2);
  return CHOICES.Priority?.[rank - 1] ?? null;
}

import type { FieldValues, Incident, WorkNote } from '../../core/incident.js';
import { byNumber, escapeQualification } from '../../core/qualification.js';
import { messageOf } from '../../util/errors.js';
import { requireValidFields } from '../fieldCheck.js';
import {
  listIncidents,
  listMarkers,
  markersAmong,
  noneIfNoEntry,
  searchByMarker,
  searchByNumbers,
  toIncident,
  type Listing,
} from '../reading.js';
import type {
  AdapterServices,
  ListOptions,
  NoteFilter,
  Remedy,
  RemedyConnection,
  Site,
  WriteGuard,
} from '../remedy.js';
import { isDenial, isRefusal, RemedyError } from '../remedyError.js';
import { warningOnce } from '../warnings.js';
import { listNoted, listNotes, type NoteEntry, type WorkLog } from '../workNotes.js';
import { catalogWithNote, changedValues, noteValues, withoutNote } from './changes.js';
import { EntryApi, fitsInUrl } from './entryApi.js';
import { KeptForm, type FormSite } from './keptForm.js';
import { CREATE_NAMES, INCIDENT_NAMES, incidentFields, WORK_LOG_NAMES } from './names.js';
import type { Values } from './replies.js';

const NUMBER = 'Incident Number';
const NOTES = 'Detailed Decription';
/** What an `Incident`'s own properties are made of. */
const ALWAYS_READ = ['Incident_Number', 'Status', 'Assignee', 'Assigned_Group', 'Submit_Date', 'Last_Resolved_Date'];
const NOTE_TEXTS = ['Description', 'Detailed Description'];
const NOTE_PARTS: Record<keyof NoteEntry, string> = {
  ...{ number: NUMBER, id: 'Work Log ID', author: 'Submitter', date: 'Submit Date', access: 'View Access' },
  ...{ summary: 'Description', text: 'Detailed Description' },
};

export class RestRemedy implements Remedy {
  private readonly creating: KeptForm;
  private readonly incidents: KeptForm;
  private readonly workLog: KeptForm;
  private readonly warnOnce: (message: string) => void;
  /** Only a search shows that it is otherwise. */
  private listsNotes = true;
  /** The selections of fields that the server has turned down. */
  private readonly refusedFields = new Set<string>();
  private opened?: EntryApi;

  constructor(
    private readonly connection: RemedyConnection,
    private readonly services: AdapterServices,
    now: () => number = () => performance.now(),
  ) {
    this.warnOnce = warningOnce(services);
    const site: FormSite = {
      url: connection.url,
      services,
      now,
      warnOnce: this.warnOnce,
      fields: (form) => this.api.fields(form),
    };
    this.creating = new KeptForm(connection.createService || 'HPD:IncidentInterface_Create', CREATE_NAMES, site);
    this.incidents = new KeptForm(connection.incidentService || 'HPD:IncidentInterface', INCIDENT_NAMES, site);
    this.workLog = new KeptForm('HPD:WorkLog', WORK_LOG_NAMES, site);
  }

  /** Made on first use, so that a wrong setting fails calls, which can wait for it to be corrected. */
  private get api(): EntryApi {
    return (this.opened ??= new EntryApi(this.connection));
  }

  async describe(): Promise<Site> {
    const creating = await this.creating.current();
    const incidents = await this.incidents.current();
    const workLog = await this.workLog.current();
    return {
      createTarget: creating.name,
      create: catalogWithNote(creating, workLog),
      createDemands: creating.demands,
      modify: catalogWithNote(incidents, workLog, 'Action'),
      listsNotes: this.listsNotes,
    };
  }

  async create(fields: FieldValues, guard: WriteGuard): Promise<string> {
    const form = await this.creating.current();
    // A first note that travels with the create is there even if the reply is lost.
    const carriesNote = form.has('Work_Info_Summary') && form.has('Work_Info_Notes');
    const values = form.values(carriesNote ? fields : withoutNote(fields));
    const note = carriesNote ? undefined : noteValues(await this.workLog.current(), fields);
    const number = (await this.api.add({ form: form.name, values, guard }, 'create', NUMBER))?.trim();
    if (!number) throw this.api.classifier.incomplete(NUMBER, 'create');
    if (note) {
      // Whatever is thrown from here on would have the incident created again.
      await this.addNote(number, note, guard).catch((error: unknown) =>
        this.services.warn(`${number} was created, but its first work note may be missing. ${messageOf(error)}`),
      );
    }
    return number;
  }

  async get(number: string): Promise<Incident | undefined> {
    // A modify may follow, and then there is no time for this.
    const { name } = await this.incidents.current();
    await this.workLog.current();
    const page = await this.api.list(name, { qualification: byNumber(number), limit: 1 }, 'read').catch(noneIfNoEntry);
    const [entry] = page?.entries ?? [];
    if (!entry) return undefined;
    const incident = this.toIncident(entry);
    // A gateway that drops the query gets us the form's first entry, which must never be written to.
    if (incident.number.toLowerCase() !== number.trim().toLowerCase()) {
      throw this.api.classifier.incomplete(`${number}, but another incident`, 'read');
    }
    return { ...incident, number };
  }

  getMany(numbers: readonly string[], options?: ListOptions): Promise<Incident[]> {
    return searchByNumbers(this, numbers, options, fitsInUrl);
  }

  async search(qualification: string, limit: number, { fields, start }: ListOptions = {}): Promise<Incident[]> {
    const list = (names?: readonly string[]): Promise<Incident[]> =>
      listIncidents(
        this.listing(this.incidents.name, qualification, names),
        limit,
        (entry) => this.toIncident(entry),
        start,
      );
    if (!fields || this.refusedFields.has(fields.join())) return list();

    const form = await this.incidents.lastKnown();
    try {
      return await list(form.namesOf([...ALWAYS_READ, ...fields]));
    } catch (error) {
      // Without a field list, only Remedy's refusal shows that it lacks one of them.
      if (!isRefusal(error) && !isDenial(error)) throw error;
      const whole = await list();
      this.refusedFields.add(fields.join());
      return whole;
    }
  }

  markersIn(qualification: string): Promise<Map<string, string[]>> {
    const listing = this.listing(this.incidents.name, qualification, [NUMBER, NOTES]);
    return listMarkers(listing, (entry) => ({ number: entry[NUMBER], notes: entry[NOTES] }));
  }

  findByMarker(marker: string): Promise<Incident[]> {
    return searchByMarker(this, marker);
  }

  /**
   * The note goes last, so its marker proves the whole. If it fails for now, or in doubt, that is passed on although
   * the fields have changed: the next attempt reads again, and finds only the note left to do.
   */
  async modify(incident: Incident, fields: FieldValues, guard: WriteGuard): Promise<void> {
    const form = await this.incidents.lastKnown();
    const workLog = await this.workLog.lastKnown();
    const catalog = catalogWithNote(form, workLog, 'Action');
    if (catalog) requireValidFields(catalog, fields);
    const values = changedValues(form, incident, fields);
    const note = noteValues(workLog, fields);

    if (Object.keys(values).length > 0) await this.api.set(this.idOf(incident), { form: form.name, values, guard });
    if (!note) return;
    try {
      await this.addNote(incident.number, note, guard);
    } catch (error) {
      // A refusal would tell the caller that the status is still the old one.
      if (!isRefusal(error) || !values.Status) throw error;
      this.services.warn(`${incident.number} is now ${values.Status}, but without its work note. ${error.message}`);
    }
  }

  hasDuplicates(number: string): Promise<boolean> {
    const qualification = `'Original Incident Number' = "${escapeQualification(number)}" AND 'Status' = "Pending"`;
    return this.api.hasAny('HPD:Help Desk', qualification);
  }

  async markersInNotes(number: string, markers: readonly string[]): Promise<string[] | undefined> {
    const textOf = (note: Values): string => NOTE_TEXTS.map((name) => note[name]).join('\n');
    const found = await markersAmong(this.notes(byNumber(number), NOTE_TEXTS), textOf, markers, this.warnOnce);
    this.listsNotes = found !== undefined;
    return found;
  }

  notesOf(numbers: readonly string[], filter: NoteFilter): Promise<WorkNote[] | undefined> {
    return listNotes(this.noteLog(), numbers, filter);
  }

  notedIncidents(filter: NoteFilter, limit: number): Promise<string[] | undefined> {
    return listNoted(this.noteLog([NUMBER]), filter, limit);
  }

  async close(): Promise<void> {
    await this.opened?.close();
  }

  private noteLog(fields = Object.values(NOTE_PARTS)): WorkLog<Values> {
    const listing = (qualification: string): Listing<Values> => this.notes(qualification, fields);
    const read = (entry: Values): NoteEntry =>
      Object.fromEntries(Object.entries(NOTE_PARTS).map(([part, field]) => [part, entry[field]]));
    return { username: this.connection.username, fits: fitsInUrl, listing, read, warn: this.warnOnce };
  }

  private async addNote(number: string, note: Values, guard: WriteGuard): Promise<void> {
    await this.api.add({ form: this.workLog.name, values: { [NUMBER]: number, ...note }, guard }, 'modify');
  }

  /** The number looks like an ID, and may be that of another incident. HPD:Help Desk calls its ID Entry ID. */
  private idOf({ fields }: Incident): string {
    const id = fields['Request ID'] || fields['Entry ID'];
    if (!id) throw this.api.classifier.incomplete('Request ID', 'read');
    return id;
  }

  private listing(form: string, qualification: string, fields?: readonly string[]): Listing<Values> {
    return {
      pageable: true,
      page: async (offset, limit) => this.api.list(form, { qualification, offset, limit, fields }, 'search'),
    };
  }

  private notes(qualification: string, fields: readonly string[]): Listing<Values> {
    const notes = this.listing(this.workLog.name, qualification, fields);
    return { ...notes, page: (start, size) => notes.page(start, size).catch(forGoodIfNoAccess) };
  }

  private toIncident(entry: Values): Incident {
    return toIncident(incidentFields(entry), this.api.classifier);
  }
}

function forGoodIfNoAccess(error: unknown): never {
  if (!isDenial(error)) throw error;
  throw new RemedyError(error.message, { ...error.failure, kind: 'permanent' });
}

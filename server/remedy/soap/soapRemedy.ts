import type { FieldValues, Incident, WorkNote } from '../../core/incident.js';
import { byNumber } from '../../core/qualification.js';
import { Kept } from '../kept.js';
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
import { warningOnce } from '../warnings.js';
import { listNoted, listNotes, type NoteEntry, type WorkLog } from '../workNotes.js';
import { readEntries, readValues } from './envelope.js';
import { MidTier } from './midTier.js';
import {
  createRole,
  incidentRole,
  type CreateService,
  type IncidentService,
  type Role,
  type ServiceDocument,
} from './service.js';
import { freshValues, modifyValues, needsValue, unreadable } from './values.js';
import type { Operation } from './wsdl.js';
import { folderSource, midTierSource } from './wsdlSource.js';
import type { XmlElement } from './xml.js';

export class SoapRemedy implements Remedy {
  private readonly creating: Kept<ServiceDocument, CreateService>;
  private readonly incidents: Kept<ServiceDocument, IncidentService>;
  private readonly warnOnce: (message: string) => void;
  private opened?: MidTier;

  constructor(
    private readonly connection: RemedyConnection,
    services: AdapterServices,
    now: () => number = () => performance.now(),
  ) {
    const { url, wsdlDir } = connection;
    const source = wsdlDir ? folderSource(wsdlDir) : midTierSource(() => this.midTier);
    const keep = <Service>(role: Role<Service>): Kept<ServiceDocument, Service> =>
      new Kept(
        {
          kind: 'WSDL',
          id: `${wsdlDir || url} ${role.id}`,
          fetch: () => role.find(source),
          read: (document) => role.read(document),
        },
        services,
        now,
      );
    this.creating = keep(createRole(connection.createService));
    this.incidents = keep(incidentRole(connection.incidentService));
    this.warnOnce = warningOnce(services);
  }

  /** Made on first use, so that a wrong setting fails calls, which can wait for it to be corrected. */
  private get midTier(): MidTier {
    return (this.opened ??= new MidTier(this.connection));
  }

  async describe(): Promise<Site> {
    const { name, submit } = await this.creating.current();
    const { modify, notes } = await this.incidents.current();
    return {
      createTarget: name,
      create: submit.catalog,
      createDemands: submit.elements.map((element) => ({ names: [element.name], required: needsValue(element) })),
      modify: modify.catalog,
      listsNotes: notes !== undefined,
    };
  }

  async create(fields: FieldValues, guard: WriteGuard): Promise<string> {
    const { name: service, submit: operation } = await this.creating.current();
    const values = freshValues(operation, fields);
    const result = await this.midTier.call({ service, operation, values, purpose: 'create', guard });
    const number = readValues(result).Incident_Number?.trim();
    if (!number) throw this.midTier.classifier.incomplete('Incident_Number', 'create');
    return number;
  }

  async get(number: string): Promise<Incident | undefined> {
    const { name: service, query: operation } = await this.incidents.current();
    const values = freshValues(operation, { Incident_Number: { value: number } });
    const result = await this.midTier.call({ service, operation, values, purpose: 'read' }).catch(noneIfNoEntry);
    return result && toIncident(readValues(result), this.midTier.classifier, number);
  }

  getMany(numbers: readonly string[], options?: ListOptions): Promise<Incident[]> {
    return searchByNumbers(this, numbers, options);
  }

  async search(qualification: string, limit: number, { start }: ListOptions = {}): Promise<Incident[]> {
    const { name, list } = await this.incidents.current();
    const read = (entry: XmlElement): Incident => toIncident(readValues(entry), this.midTier.classifier);
    return listIncidents(this.listing(name, list, qualification), limit, read, start);
  }

  async markersIn(qualification: string): Promise<Map<string, string[]>> {
    const { name, list } = await this.incidents.current();
    return listMarkers(this.listing(name, list, qualification), (entry) => {
      const { Incident_Number: number, Notes: notes } = readValues(entry);
      return { number, notes };
    });
  }

  findByMarker(marker: string): Promise<Incident[]> {
    return searchByMarker(this, marker);
  }

  async modify(incident: Incident, fields: FieldValues, guard: WriteGuard): Promise<void> {
    // Every moment between the read and this write is one in which an agent's edit can be overwritten.
    const { name: service, modify: operation } = await this.incidents.lastKnown();
    const values = modifyValues(operation, incident, fields);
    // Resolution_Method is so at every site, and is in the manual.
    const lost = unreadable(operation, incident, fields).filter((name) => name !== 'Resolution_Method');
    if (lost.length > 0) {
      this.warnOnce(`Every work note resets ${lost.join(', ')}: ${service} requires it but does not return it.`);
    }
    await this.midTier.call({ service, operation, values, purpose: 'modify', guard });
  }

  async markersInNotes(number: string, markers: readonly string[]): Promise<string[] | undefined> {
    const { name, notes } = await this.incidents.current();
    if (!notes) return undefined;
    const textOf = (note: XmlElement): string => Object.values(readValues(note)).join('\n');
    return markersAmong(this.listing(name, notes, byNumber(number)), textOf, markers, this.warnOnce);
  }

  /** No stock web service has the form that shows it. */
  hasDuplicates(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async notesOf(numbers: readonly string[], filter: NoteFilter): Promise<WorkNote[] | undefined> {
    const log = await this.workLog();
    return log && listNotes(log, numbers, filter);
  }

  async notedIncidents(filter: NoteFilter, limit: number): Promise<string[] | undefined> {
    const log = await this.workLog();
    return log ? listNoted(log, filter, limit) : [];
  }

  async close(): Promise<void> {
    await this.opened?.close();
  }

  private async workLog(): Promise<WorkLog<XmlElement> | undefined> {
    const { name, notes } = await this.incidents.current();
    if (!notes) return undefined;
    const listing = (qualification: string): Listing<XmlElement> => this.listing(name, notes, qualification);
    return { username: this.connection.username, listing, read: readNote, warn: this.warnOnce };
  }

  private listing(service: string, operation: Operation, qualification: string): Listing<XmlElement> {
    return {
      pageable: operation.catalog.has('startRecord') && operation.catalog.has('maxLimit'),
      page: async (start, size) => {
        const values = freshValues(operation, {
          Qualification: { value: qualification },
          startRecord: { value: String(start) },
          maxLimit: { value: String(size) },
        });
        return { entries: readEntries(await this.midTier.call({ service, operation, values, purpose: 'search' })) };
      },
    };
  }
}

/** No stock service has the author. A site can add it. */
function readNote(entry: XmlElement): NoteEntry {
  const values = readValues(entry);
  return {
    number: values.IncidentNumber ?? values.ParentID,
    id: values.WorkInfoInstanceID,
    author: Object.entries(values).find(([name]) => name.endsWith('Submitter'))?.[1],
    summary: values.WorkInfoSummary,
    text: values.WorkInfoNotes,
    date: values.WorkInfoSubmitDate,
  };
}

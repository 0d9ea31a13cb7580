import type { FieldValues, Incident } from '../../core/incident.js';
import { byNumber, escapeQualification } from '../../core/qualification.js';
import { NO_SUCH_ENTRY, OversizedReply } from '../classify.js';
import type { AdapterServices, Remedy, RemedyConnection, Site, WriteGuard } from '../remedy.js';
import { RemedyError } from '../remedyError.js';
import { readEntries, readValues } from './envelope.js';
import { KeptService } from './keptService.js';
import { MidTier } from './midTier.js';
import { createRole, type CreateService, incidentRole, type IncidentService } from './service.js';
import { freshValues, modifyValues, unreadable } from './values.js';
import type { Operation } from './wsdl.js';
import { folderSource, midTierSource } from './wsdlSource.js';
import { child, type XmlElement } from './xml.js';

const PAGE_SIZE = 100;
/** More than one match is already a duplicate. */
const MAX_MARKED = 100;
/** Ends the search on a server that ignores `startRecord`. */
const MAX_NOTES = 10_000;

export class SoapRemedy implements Remedy {
  private readonly creating: KeptService<CreateService>;
  private readonly incidents: KeptService<IncidentService>;
  private readonly warned = new Set<string>();
  private opened?: MidTier;

  constructor(
    private readonly connection: RemedyConnection,
    private readonly services: AdapterServices,
    now: () => number = Date.now,
  ) {
    const { url, wsdlDir } = connection;
    const keeping = {
      cache: services.cache,
      warn: (message: string) => services.warn(message),
      source: wsdlDir ? folderSource(wsdlDir) : midTierSource(() => this.midTier),
      location: wsdlDir || url,
      now,
    };
    this.creating = new KeptService(createRole(connection.createService), keeping);
    this.incidents = new KeptService(incidentRole(connection.incidentService), keeping);
  }

  /** Made on first use, so that a wrong setting fails calls, which can wait for it to be corrected. */
  private get midTier(): MidTier {
    return (this.opened ??= new MidTier(this.connection));
  }

  async describe(): Promise<Site> {
    const { name, submit } = await this.creating.current();
    const { modify, notes } = await this.incidents.current();
    return { createTarget: name, create: submit.catalog, modify: modify.catalog, listsNotes: notes !== undefined };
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
    return result && this.toIncident(result, number);
  }

  async getMany(numbers: readonly string[]): Promise<Incident[]> {
    const distinct = [...new Set(numbers)];
    const found: Incident[] = [];
    for (let start = 0; start < distinct.length; start += PAGE_SIZE) {
      const batch = distinct.slice(start, start + PAGE_SIZE);
      found.push(...(await this.search(batch.map(byNumber).join(' OR '), batch.length)));
    }
    return found;
  }

  async search(qualification: string, limit: number): Promise<Incident[]> {
    const { name, list } = await this.incidents.current();
    const found: Incident[] = [];
    for await (const page of this.pages(name, list, qualification, limit)) {
      found.push(...page.map((entry) => this.toIncident(entry)));
    }
    return found;
  }

  async findByMarker(marker: string): Promise<Incident[]> {
    // The form's field is spelt so. Whether LIKE minds case depends on the database, hence the second look.
    const matches = await this.search(`'Detailed Decription' LIKE "%${escapeQualification(marker)}%"`, MAX_MARKED);
    return matches.filter(({ fields }) => fields.Notes === undefined || fields.Notes?.includes(marker));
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

  async hasNote(number: string, marker: string): Promise<boolean | undefined> {
    const { name, notes } = await this.incidents.current();
    if (!notes) return undefined;
    try {
      for await (const page of this.pages(name, notes, byNumber(number), MAX_NOTES)) {
        if (page.some((note) => note.children.some(({ nil, text }) => !nil && text.includes(marker)))) return true;
      }
      return false;
    } catch (error) {
      const hopeless =
        error instanceof OversizedReply || (error instanceof RemedyError && error.failure.kind === 'permanent');
      if (!hopeless) throw error;
      this.warnOnce(`Cannot list work notes, so one whose reply is lost may be repeated. ${error.message}`);
      return undefined;
    }
  }

  async close(): Promise<void> {
    await this.opened?.close();
  }

  private async *pages(
    service: string,
    operation: Operation,
    qualification: string,
    limit: number,
  ): AsyncGenerator<XmlElement[]> {
    const pageable = operation.catalog.has('startRecord') && operation.catalog.has('maxLimit');
    for (let start = 0, size = PAGE_SIZE; start < limit;) {
      const wanted = Math.min(size, limit - start);
      const values = freshValues(operation, {
        Qualification: { value: qualification },
        startRecord: { value: String(start) },
        maxLimit: { value: String(wanted) },
      });
      let result: XmlElement | undefined;
      try {
        result = await this.midTier.call({ service, operation, values, purpose: 'search' }).catch(noneIfNoEntry);
      } catch (error) {
        if (!(error instanceof OversizedReply) || !pageable || wanted === 1) throw error;
        size = Math.ceil(wanted / 4);
        continue;
      }
      const page = result ? readEntries(result).slice(0, limit - start) : [];
      yield page;
      if (!pageable || page.length < wanted) return;
      start += page.length;
    }
  }

  private toIncident(entry: XmlElement, number = child(entry, 'Incident_Number')?.text.trim()): Incident {
    const fields = readValues(entry);
    if (!number || !fields.Status) {
      throw this.midTier.classifier.incomplete(number ? 'Status' : 'Incident_Number', 'read');
    }
    return {
      number,
      status: fields.Status,
      assignee: fields.Assignee ?? '',
      group: fields.Assigned_Group ?? '',
      fields,
      createdAt: toTime(fields.Submit_Date) ?? toTime(fields.Reported_Date),
      resolvedAt: toTime(fields.Last_Resolved_Date),
    };
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.services.warn(message);
    this.warned.add(message);
  }
}

function noneIfNoEntry(error: unknown): undefined {
  if (error instanceof RemedyError && error.failure.number === NO_SUCH_ENTRY) return undefined;
  throw error;
}

function toTime(text: string | null | undefined): number | undefined {
  return Date.parse(text ?? '') || undefined;
}

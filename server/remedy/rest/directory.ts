import { escapeQualification } from '../../core/qualification.js';
import type { RemedyConnection } from '../remedy.js';
import { EntryApi } from './entryApi.js';

const MOST_MATCHES = 20;

export interface Person {
  readonly loginId: string;
  readonly firstName: string;
  readonly lastName: string;
  readonly company: string;
}

export interface SupportGroup {
  readonly company: string;
  readonly organization: string;
  readonly name: string;
}

/** The site's people and support groups that are in use. */
export class Directory {
  private readonly api: EntryApi;

  constructor(connection: RemedyConnection) {
    this.api = new EntryApi(connection);
  }

  people(wanted: Partial<Person>): Promise<Person[]> {
    const fields = { loginId: 'Remedy Login ID', firstName: 'First Name', lastName: 'Last Name', company: 'Company' };
    return this.find('CTM:People', 'Profile Status', fields, wanted);
  }

  groups(wanted: Partial<SupportGroup>): Promise<SupportGroup[]> {
    const fields = { company: 'Company', organization: 'Support Organization', name: 'Support Group Name' };
    return this.find('CTM:Support Group', 'Status', fields, wanted);
  }

  close(): Promise<void> {
    return this.api.close();
  }

  /** `fields` has the form's name for each property. */
  private async find<Key extends string>(
    form: string,
    statusField: string,
    fields: Record<Key, string>,
    wanted: Partial<Record<Key, string>>,
  ): Promise<Record<Key, string>[]> {
    const named = Object.entries(fields) as [Key, string][];
    const terms = named.flatMap(([key, field]) =>
      wanted[key] ? `'${field}' = "${escapeQualification(wanted[key])}"` : [],
    );
    const qualification = [...terms, `'${statusField}' = "Enabled"`].join(' AND ');
    const query = { qualification, limit: MOST_MATCHES, fields: named.map(([, field]) => field) };
    const { entries } = await this.api.list(form, query, 'search');
    return entries.map(
      (entry) => Object.fromEntries(named.map(([key, field]) => [key, entry[field] ?? ''])) as Record<Key, string>,
    );
  }
}

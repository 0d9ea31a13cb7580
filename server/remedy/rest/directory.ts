import { escapeQualification } from '../../core/qualification.js';
import type { RemedyConnection } from '../remedy.js';
import { RemedyError } from '../remedyError.js';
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

/** The site's people and support groups. A look-up gives `undefined` where the account may not make it. */
export class Directory {
  private readonly api: EntryApi;

  constructor(connection: RemedyConnection) {
    this.api = new EntryApi(connection);
  }

  people(wanted: Partial<Person>): Promise<Person[] | undefined> {
    const fields = { loginId: 'Remedy Login ID', firstName: 'First Name', lastName: 'Last Name', company: 'Company' };
    return this.find('CTM:People', fields, wanted);
  }

  groups(wanted: Partial<SupportGroup>): Promise<SupportGroup[] | undefined> {
    const fields = { company: 'Company', organization: 'Support Organization', name: 'Support Group Name' };
    return this.find('CTM:Support Group', fields, wanted);
  }

  close(): Promise<void> {
    return this.api.close();
  }

  /** `fields` has the form's name for each property. */
  private async find<Key extends string>(
    form: string,
    fields: Record<Key, string>,
    wanted: Partial<Record<Key, string>>,
  ): Promise<Record<Key, string>[] | undefined> {
    const named = Object.entries(fields) as [Key, string][];
    const terms = named.flatMap(([key, field]) =>
      wanted[key] ? `'${field}' = "${escapeQualification(wanted[key])}"` : [],
    );
    const query = { qualification: terms.join(' AND '), limit: MOST_MATCHES, fields: named.map(([, field]) => field) };
    try {
      const { entries } = await this.api.list(form, query, 'search');
      return entries.map(
        (entry) => Object.fromEntries(named.map(([key, field]) => [key, entry[field] ?? ''])) as Record<Key, string>,
      );
    } catch (error) {
      if (error instanceof RemedyError) return undefined;
      throw error;
    }
  }
}

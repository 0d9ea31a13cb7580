import { unescape } from 'node:querystring';
import { messageOf } from '../../util/errors.js';
import { isOutage, LINK_DOWN, type Classifier, type Purpose } from '../classify.js';
import type { HttpReply } from '../http.js';
import type { Page } from '../reading.js';
import type { RemedyConnection, WriteGuard } from '../remedy.js';
import { RemedyError } from '../remedyError.js';
import { dropForbidden } from '../text.js';
import { readEntry, readFieldList, readPage, type ListedField, type Values } from './replies.js';
import { Session } from './session.js';

/** Servers commonly take 8 KB for the URL and the headers together, and the token is among those. */
const MAX_QUALIFICATION_BYTES = 6000;
const ACCEPT = { accept: 'application/json' };

export interface Query {
  readonly qualification: string;
  readonly offset?: number;
  readonly limit: number;
  /** All by default. */
  readonly fields?: readonly string[];
}

export interface Write {
  readonly form: string;
  readonly values: Values;
  readonly guard: WriteGuard;
}

/** The server answers, but not with a field list. Older ones have none. */
export class NoFieldList extends RemedyError {}

export function fitsInUrl(qualification: string): boolean {
  return new URLSearchParams({ q: qualification }).toString().length <= MAX_QUALIFICATION_BYTES;
}

/** The entries and fields of a server's forms. */
export class EntryApi {
  readonly classifier: Classifier;
  private readonly session: Session;

  constructor(connection: RemedyConnection) {
    this.session = new Session(connection);
    this.classifier = this.session.classifier;
  }

  /** No match is an empty page, so a 404 is never that. */
  async list(form: string, { qualification, offset, limit, fields }: Query, purpose: Purpose): Promise<Page<Values>> {
    const query = new URLSearchParams({
      q: dropForbidden(qualification),
      ...(offset !== undefined && { offset: String(offset) }),
      limit: String(limit),
      ...(fields && { fields: `values(${fields.join(',')})` }),
    });
    const path = `${pathOf('v1', 'entry', form)}?${query}`;
    const reply = await this.read(path, purpose);
    const page = reply.status === 200 ? readPage(reply.text) : undefined;
    if (!page) throw this.session.failure(reply, purpose, `entries of ${form}`);
    return page;
  }

  /** Gives the new entry's value in the field `wanted`, if Remedy tells it. */
  async add(write: Write, purpose: Purpose, wanted?: string): Promise<string | undefined> {
    const query = wanted ? `?${new URLSearchParams({ fields: `values(${wanted})` })}` : '';
    const reply = await this.write('POST', pathOf('v1', 'entry', write.form) + query, write, purpose);
    const entry = reply.status === 200 || reply.status === 201 ? readEntry(reply.text) : undefined;
    if (!entry && reply.status !== 201) throw this.session.failure(reply, purpose, `a new entry of ${write.form}`);
    return wanted && (entry?.[wanted] || (await this.readBack(write.form, reply, wanted)));
  }

  async set(id: string, write: Write): Promise<void> {
    const reply = await this.write('PUT', pathOf('v1', 'entry', write.form, id), write, 'modify');
    const applied = reply.status === 204 || (reply.status === 200 && readEntry(reply.text));
    if (!applied) throw this.session.failure(reply, 'modify', `word of the change to ${write.form}`);
  }

  /** Whether any entry matches. It is false where Remedy or a gateway keeps the form from the account. */
  async hasAny(form: string, qualification: string): Promise<boolean> {
    const query = new URLSearchParams({ q: dropForbidden(qualification), limit: '1' });
    const reply = await this.read(`${pathOf('v1', 'entry', form)}?${query}`, 'search');
    if (reply.status === 200) return (readPage(reply.text)?.entries.length ?? 0) > 0;
    const error = this.session.failure(reply, 'search', `entries of ${form}`);
    if (isOutage(reply.status, error.failure.number)) throw error;
    return false;
  }

  async fields(form: string): Promise<ListedField[]> {
    const usual = await this.read(pathOf('v1', 'fields', form));
    const fields = fieldsIn(usual);
    if (fields) return fields;
    const error = this.session.failure(usual, 'read', `the fields of ${form}`);
    const { number, scope } = error.failure;
    if (isOutage(usual.status, number) || (number !== undefined && scope === 'link')) throw error;
    // BMC documents the list here. A gateway that routes only v1 may answer anything, which is no outage.
    const documented = fieldsIn(await this.read(pathOf('v1.0', 'fields', form)));
    if (documented) return documented;
    throw new NoFieldList(error.message, LINK_DOWN);
  }

  close(): Promise<void> {
    return this.session.close();
  }

  /** AR System 9.0 only says where the new entry is, by a host name that may be an internal one. */
  private async readBack(form: string, created: HttpReply, wanted: string): Promise<string | undefined> {
    const id = /\/entry\/[^/]+\/([^/?#]+)\/?(?:[?#]|$)/.exec(String(created.headers.location))?.[1];
    if (!id) return undefined;
    try {
      const reply = await this.read(pathOf('v1', 'entry', form, unescape(id)));
      const entry = reply.status === 200 ? readEntry(reply.text) : undefined;
      if (!entry) throw this.session.failure(reply, 'read', `an entry of ${form}`);
      return entry[wanted] ?? undefined;
    } catch (error) {
      // Whatever this failure is, it must not pass for a refusal of the write.
      const message = `Remedy took the new entry of ${form}, but its ${wanted} cannot be read. ${messageOf(error)}`;
      throw new RemedyError(message, { kind: 'unknown', scope: 'call' });
    }
  }

  private read(path: string, purpose: Purpose = 'read'): Promise<HttpReply> {
    return this.session.send(purpose, { method: 'GET', path, headers: ACCEPT });
  }

  private write(method: 'POST' | 'PUT', path: string, { values, guard }: Write, purpose: Purpose): Promise<HttpReply> {
    const headers = { ...ACCEPT, 'content-type': 'application/json; charset=utf-8' };
    return this.session.send(purpose, { method, path, headers, body: JSON.stringify({ values }), guard });
  }
}

function fieldsIn({ status, text }: HttpReply): ListedField[] | undefined {
  return status === 200 ? readFieldList(text) : undefined;
}

function pathOf(...segments: string[]): string {
  return `/arsys/${segments.map((segment) => encodeURIComponent(segment).replaceAll('%3A', ':')).join('/')}`;
}

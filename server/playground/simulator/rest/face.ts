import { unescape } from 'node:querystring';
import { Refusal } from '../form.js';
import type { Answer, ApiCall, Incoming, LogIn, Operation } from '../trouble.js';
import { noSuchEntry } from '../workflow.js';
import type { RestForm } from './forms.js';
import { json, readValues, wantedFields, writeEntry, writeError, writeFieldList } from './messages.js';
import type { Tokens } from './tokens.js';

const RESOURCE = /^\/api\/arsys\/(v1|v1\.0)\/(entry|fields)\/([^/]+)(?:\/([^/]+))?\/?$/;
const ONE_NUMBER = /^'Incident Number' ?= ?"(?:[^"]|"")*"$/;
const MAX_URL_BYTES = 8192;
/** Real servers link to themselves by a name that only their own network knows. */
const INTERNAL_ORIGIN = 'http://ars.invalid:8008';
const NOT_FOUND: Answer = { status: 404, body: 'There is no such resource' };

interface Site {
  /** The versions in whose paths the field lists are found. */
  readonly fieldsAt: readonly string[];
  readonly locationOnly: boolean;
  readonly logIn: LogIn;
}

/** The AR System REST API in front of the desk. */
export class RestFace {
  constructor(
    private readonly forms: readonly RestForm[],
    private readonly tokens: Tokens,
    private readonly site: Site,
  ) {}

  /** `undefined` for a request that is meant for something else. */
  route(request: Incoming): Answer | ApiCall | undefined {
    if (!request.url.pathname.startsWith('/api/')) return undefined;
    try {
      return this.dispatch(request);
    } catch (error) {
      if (error instanceof Refusal) return writeError(error);
      throw error;
    }
  }

  private dispatch(request: Incoming): Answer | ApiCall {
    const { method, url, headers, body } = request;
    if (url.pathname.length + url.search.length > MAX_URL_BYTES) return { status: 414, body: 'The URL is too long' };
    if (method === 'POST' && url.pathname === '/api/jwt/login') {
      const login = new URLSearchParams(body);
      this.site.logIn(login.get('username') ?? '', login.get('password') ?? '', login.get('authString') ?? '');
      return { status: 200, body: this.tokens.issue() };
    }
    const token = /^AR-JWT (.+)$/.exec(headers.authorization ?? '')?.[1] ?? '';
    if (method === 'POST' && url.pathname === '/api/jwt/logout') {
      this.tokens.revoke(token);
      return { status: 204 };
    }

    // A token counts as it is when the request arrives, however long the call then waits.
    const live = this.tokens.isLive(token);
    const admit = (): void => {
      if (!live) throw new Refusal(623, 'Authentication failed');
    };
    const [, version = '', resource, name = '', id] = RESOURCE.exec(url.pathname) ?? [];
    if (!resource || (resource === 'fields' && !this.site.fieldsAt.includes(version))) return NOT_FOUND;
    const form = this.forms.find((each) => each.name === unescape(name));
    if (!form || resource === 'fields') {
      admit();
      if (!form) throw new Refusal(303, `The server has no such form; ${unescape(name)}`);
      return writeFieldList(form);
    }
    if (method === 'POST' && this.site.locationOnly) url.searchParams.delete('fields');
    const work = workFor(form, request, id && unescape(id));
    if (!work) return { status: 405, body: `The simulator does not take this request for ${form.name}` };
    return {
      operation: operationOf(form, request),
      refuse: writeError,
      run: () => {
        admit();
        return work();
      },
    };
  }
}

function operationOf({ role }: RestForm, { method, url: { searchParams } }: Incoming): Operation {
  if (method !== 'GET') return role === 'create' ? 'create' : 'modify';
  if (role === 'workLog') return 'notes';
  if (role === 'create') return 'get';
  // A page of a list is a list, even if it asks for a single number.
  return !searchParams.has('offset') && ONE_NUMBER.test(searchParams.get('q') ?? '') ? 'get' : 'list';
}

function workFor(form: RestForm, { method, url, body }: Incoming, id: string | undefined): (() => Answer) | undefined {
  const { list, get, add, set } = form;
  const parameter = url.searchParams.get('fields');
  if (method === 'PUT' && id && set) {
    return () => {
      set(id, readValues(form, body));
      return { status: 204 };
    };
  }
  if (method === 'POST' && !id && add) {
    return () => {
      const names = wantedFields(form, parameter);
      const entry = add(readValues(form, body));
      const headers = { location: `${INTERNAL_ORIGIN}${url.pathname}/${entry.Request_ID}` };
      return parameter ? json(201, writeEntry(form, entry, names), headers) : { status: 201, headers };
    };
  }
  if (method === 'GET' && id && get) {
    return () => {
      const entry = get(id);
      if (!entry) throw noSuchEntry();
      return json(200, writeEntry(form, entry, wantedFields(form, parameter)));
    };
  }
  if (method !== 'GET' || id || !list) return undefined;
  return () => {
    const names = wantedFields(form, parameter);
    const start = Number(url.searchParams.get('offset')) || 0;
    const limit = Number(url.searchParams.get('limit')) || Infinity;
    const found = list(url.searchParams.get('q') ?? `'Incident Number' != $NULL$`, { start, limit: limit + 1 });
    const next = new URL(url.pathname + url.search, INTERNAL_ORIGIN);
    next.searchParams.set('offset', String(start + limit));
    return json(200, {
      entries: found.slice(0, limit).map((entry) => writeEntry(form, entry, names)),
      _links: found.length > limit ? { next: [{ href: next.href }] } : {},
    });
  };
}

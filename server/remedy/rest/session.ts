import { within } from '../../util/wait.js';
import { Classifier, isOutage, LINK_DOWN, type Purpose } from '../classify.js';
import { ExchangeError, type HttpReply, type HttpRequest, HttpTransport } from '../http.js';
import { type Quote, quoteWithout, secretsOf } from '../quote.js';
import type { RemedyConnection } from '../remedy.js';
import { RemedyError } from '../remedyError.js';
import { parseRemedyUrl } from '../url.js';
import { readFault } from './replies.js';

const URL_FORM = 'Write it like https://remedy.example.com.';
export const TOKEN = /^[\w.+/=~-]{16,8192}$/;
export const TOKEN_LIKE = /[\w.+/=~-]{16,}/g;
const AUTHENTICATION_FAILED = 623;
const NO_SUCH_FORM = 303;
/** A token that is not given back expires anyway, so it is no reason to hold up a shutdown. */
const LOGOUT_MS = 1000;
/** A slow reply may still echo a token that has been replaced. */
const HIDDEN_TOKENS = 3;

/** Requests to one server's REST API, under one token. */
export class Session {
  readonly classifier: Classifier;
  private readonly http: HttpTransport;
  private readonly root: string;
  private readonly secrets: readonly string[];
  private quote: Quote;
  private tokens: readonly string[] = [];
  /** The latest login, even if it failed: the calls that were under way share its failure. */
  private login?: Promise<string>;
  private loginFailed = false;
  private closing?: Promise<void>;

  constructor(private readonly connection: RemedyConnection) {
    const url = parseRemedyUrl(connection.url, URL_FORM);
    if (/\/services\/ARService\/?$/i.test(url.pathname)) {
      throw new RemedyError(`The Remedy URL is that of the SOAP services, not of the REST API. ${URL_FORM}`, LINK_DOWN);
    }
    this.root = `${url.pathname.replace(/(\/api(\/arsys\/v1(\.0)?)?)?\/*$/, '')}/api`;
    this.secrets = secretsOf(connection);
    this.quote = quoteWithout(this.secrets);
    this.http = new HttpTransport(url, connection);
    this.classifier = new Classifier(this.http.route, (text) => this.quote(text), connection);
  }

  /** `path` is below `/api`. A request whose token is refused was not applied, so it is sent once more with a new one. */
  async send(purpose: Purpose, request: HttpRequest): Promise<HttpReply> {
    const login = this.login && !this.loginFailed ? this.login : this.logIn();
    const reply = await this.exchange(purpose, authorized(request, await login));
    const refused =
      reply.status === 401 || (reply.status >= 400 && readFault(reply.text)?.number === AUTHENTICATION_FAILED);
    if (!refused) return reply;
    const renewal = this.login && this.login !== login ? this.login : this.logIn();
    return this.exchange(purpose, authorized(request, await renewal));
  }

  /** Fails unless the API is there. It costs the account no log-in. */
  async knock(): Promise<void> {
    const reply = await this.exchange('read', { method: 'GET', path: '/arsys/v1/entry/HPD:IncidentInterface?limit=1' });
    if (reply.status !== 401 && !readFault(reply.text)?.number) {
      throw this.classifier.stranger(reply, 'read', 'the REST API');
    }
  }

  /** What a reply means that is not the `expected` one. */
  failure(reply: HttpReply, purpose: Purpose, expected: string): RemedyError {
    const fault = reply.status >= 400 ? readFault(reply.text) : undefined;
    // A fault under a status such as 404 is a gateway's, unless it bears a number of Remedy's.
    if (!fault || (fault.number === undefined && reply.status < 500)) {
      return this.classifier.stranger(reply, purpose, expected);
    }
    const error = this.classifier.fault(fault, purpose, reply);
    if (fault.number !== NO_SUCH_FORM) return error;
    // A wrong name can be corrected, so deliveries wait for that.
    return new RemedyError(`${error.message} (check the form's name)`, { ...LINK_DOWN, number: fault.number });
  }

  close(): Promise<void> {
    return (this.closing ??= this.end());
  }

  private async end(): Promise<void> {
    const logout = this.login
      ?.then((token) => this.exchange('read', authorized({ method: 'POST', path: '/jwt/logout' }, token)))
      .catch(() => undefined);
    if (logout) await within(LOGOUT_MS, logout);
    await this.http.close();
  }

  private logIn(): Promise<string> {
    if (this.closing) throw new RemedyError('The connection to Remedy has been closed.', LINK_DOWN);
    this.loginFailed = false;
    this.login = this.fetchToken().catch((error: unknown) => {
      this.loginFailed = true;
      throw error;
    });
    return this.login;
  }

  /** Judged as a read, since whatever waits for the token has not been applied. */
  private async fetchToken(): Promise<string> {
    const { username, password, authentication: authString } = this.connection;
    const reply = await this.exchange('read', {
      method: 'POST',
      path: '/jwt/login',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams({ username, password, ...(authString && { authString }) }).toString(),
    });
    const token = reply.text.trim();
    if (reply.status !== 200 || !TOKEN.test(token)) throw this.loginFailure(reply);
    this.tokens = [token, ...this.tokens].slice(0, HIDDEN_TOKENS);
    this.quote = quoteWithout([...this.secrets, ...this.tokens]);
    return token;
  }

  /** It carries no error number but an outage's, so that no caller takes it for the answer to its own question. */
  private loginFailure(reply: HttpReply): RemedyError {
    // A success in a shape that we do not know may hold a token all the same.
    const shown = reply.status < 300 ? { ...reply, text: reply.text.replace(TOKEN_LIKE, '***') } : reply;
    const error = this.failure(shown, 'read', 'a token');
    const { number, scope } = error.failure;
    if (number === undefined ? scope !== 'call' : isOutage(0, number)) return error;
    // A server that is in trouble itself says nothing about the account.
    const refused = number !== undefined && reply.status < 500;
    return new RemedyError(`Cannot log in. ${error.message}`, {
      kind: 'transient',
      scope: refused ? 'credentials' : 'link',
    });
  }

  private async exchange(purpose: Purpose, request: HttpRequest): Promise<HttpReply> {
    try {
      return await this.http.exchange({ ...request, path: this.root + request.path });
    } catch (error) {
      throw error instanceof ExchangeError ? this.classifier.exchange(error, purpose) : error;
    }
  }
}

function authorized(request: HttpRequest, token: string): HttpRequest {
  return { ...request, headers: { ...request.headers, authorization: `AR-JWT ${token}` } };
}

import { Classifier, LINK_DOWN, type Purpose } from '../classify.js';
import { ExchangeError, type HttpReply, type HttpRequest, HttpTransport } from '../http.js';
import { quoteWithout, secretsOf } from '../quote.js';
import type { RemedyConnection, WriteGuard } from '../remedy.js';
import { RemedyError } from '../remedyError.js';
import { LACKS_SERVER, parseRemedyUrl } from '../url.js';
import { readBody, readFault, type Values, writeEnvelope } from './envelope.js';
import type { Operation } from './wsdl.js';
import { child, type XmlElement } from './xml.js';

const URL_FORM = 'Write it like https://midtier.example.com/arsys/services/ARService?server=ars.';

export interface Call {
  readonly service: string;
  readonly operation: Operation;
  readonly values: Values;
  readonly purpose: Purpose;
  readonly guard?: WriteGuard;
}

/** The web services of one mid tier, always at the configured URL: the address in a WSDL is often an internal one. */
export class MidTier {
  readonly classifier: Classifier;
  private readonly url: URL;
  private readonly http: HttpTransport;

  constructor(private readonly connection: RemedyConnection) {
    const url = parseRemedyUrl(connection.url, URL_FORM);
    this.url = url;
    this.http = new HttpTransport(url, connection);
    this.classifier = new Classifier(this.http.route, quoteWithout(secretsOf(connection)), connection);
  }

  /** Returns the result's element. */
  async call({ service, operation, values, purpose, guard }: Call): Promise<XmlElement> {
    const reply = await this.exchange(purpose, {
      method: 'POST',
      path: this.servicePath(service),
      headers: { 'content-type': 'text/xml; charset=utf-8', soapaction: `"${operation.action}"` },
      body: writeEnvelope(operation, this.connection, values),
      guard,
    });
    const body = readBody(reply.text);
    const fault = readFault(body);
    if (fault?.code.endsWith('.NoService')) throw this.classifier.missingService(service, fault.text);
    // A fault under a status such as 404 is a gateway's, unless it bears a number of Remedy's.
    if (fault && (fault.number !== undefined || reply.status === 200 || reply.status >= 500)) {
      throw this.classifier.fault(fault, purpose, reply);
    }
    const result = reply.status === 200 ? child(body, operation.response) : undefined;
    if (!result) throw this.classifier.stranger(reply, purpose, `an answer to ${operation.request}`);
    return result;
  }

  async fetchWsdl(service: string): Promise<HttpReply> {
    const root = /^(.*)\/services\/ARService\/?$/i.exec(this.url.pathname)?.[1];
    const server = this.url.searchParams.get('server');
    if (root === undefined) {
      const advice = `${URL_FORM} For the REST API, set remedy.api to rest.`;
      throw new RemedyError(`The Remedy URL does not tell where the WSDLs are. ${advice}`, LINK_DOWN);
    }
    if (!server) throw new RemedyError(`The Remedy URL ${LACKS_SERVER}`, LINK_DOWN);
    const path = `${root}/WSDL/public/${encodeURIComponent(server)}/${encodeURIComponent(service)}`;
    return this.exchange('read', { method: 'GET', path });
  }

  close(): Promise<void> {
    return this.http.close();
  }

  private servicePath(service: string): string {
    const kept = this.url.search.split(/[?&]/).filter((part) => part && !/^webService(=|$)/i.test(part));
    return `${this.url.pathname}?${[...kept, `webService=${encodeURIComponent(service)}`].join('&')}`;
  }

  private async exchange(purpose: Purpose, request: HttpRequest): Promise<HttpReply> {
    try {
      return await this.http.exchange(request);
    } catch (error) {
      throw error instanceof ExchangeError ? this.classifier.exchange(error, purpose) : error;
    }
  }
}

import { child, ENVELOPE_NS, parseXml, type XmlElement } from '../../../remedy/soap/xml.js';
import { messageOf } from '../../../util/errors.js';
import type { Desk } from '../desk.js';
import { Refusal } from '../form.js';
import type { Answer, ApiCall, Incoming, LogIn } from '../trouble.js';
import { readInput, writeFault, writeResult } from './messages.js';
import { OPERATIONS } from './operations.js';
import { LOGIN, type ServiceSpec } from './services.js';
import { writeWsdl } from './wsdl.js';

const SERVER = 'ars';
const ENDPOINT = '/arsys/services/ARService';
export const SOAP_PATH = `${ENDPOINT}?server=${SERVER}`;

/** The mid tier's web services in front of the desk. */
export class SoapFace {
  constructor(
    private readonly services: readonly ServiceSpec[],
    private readonly desk: Desk,
    private readonly logIn: LogIn,
  ) {}

  /** `undefined` for a request that is meant for something else. */
  route(request: Incoming): Answer | ApiCall | undefined {
    const { method, url } = request;
    if (method === 'POST' && url.pathname === ENDPOINT) return this.call(request);
    const service = this.services.find(({ name }) => url.pathname === `/arsys/WSDL/public/${SERVER}/${name}`);
    return service && { status: 200, headers: { 'content-type': 'text/xml; charset=utf-8' }, body: writeWsdl(service) };
  }

  private call({ url, headers, body }: Incoming): Answer | ApiCall {
    const server = url.searchParams.get('server');
    if (server !== SERVER) return writeFault(new Refusal(90, `Cannot connect to the AR System server; ${server}`));
    const wanted = url.searchParams.get('webService');
    const service = this.services.find(({ name }) => name === wanted);
    if (!service) return writeFault(new Refusal(undefined, `No web service is named ${wanted}`), 'Server.NoService');

    let envelope: XmlElement;
    try {
      envelope = parseXml(body);
    } catch (error) {
      return writeFault(new Refusal(undefined, `org.xml.sax.SAXParseException: ${messageOf(error)}`));
    }
    const namespace = `urn:${service.name}`;
    const request = envelope.namespace === ENVELOPE_NS ? child(envelope, 'Body')?.children[0] : undefined;
    const operation = service.operations.find(({ name }) => name === request?.name && request.namespace === namespace);
    if (!request || !operation) {
      return writeFault(new Refusal(undefined, `${service.name} has no such operation`), 'Client');
    }
    if (String(headers.soapaction).replaceAll('"', '') !== `${namespace}/${operation.name}`) {
      return writeFault(new Refusal(undefined, 'The SOAPAction header does not name the operation'), 'Client');
    }

    return {
      operation: operation.kind,
      refuse: writeFault,
      run: () => {
        const header = child(child(envelope, 'Header'), 'AuthenticationInfo');
        const login = header?.namespace === namespace ? readInput(header, LOGIN) : {};
        const user = login.userName ?? '';
        this.logIn(user, login.password ?? '', login.authentication ?? '');
        const entries = OPERATIONS[operation.kind](this.desk, readInput(request, operation.input), user);
        return writeResult(service.name, operation, entries);
      },
    };
  }
}

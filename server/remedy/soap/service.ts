import { messageOf } from '../../util/errors.js';
import { cutText } from '../../util/text.js';
import { LINK_DOWN } from '../classify.js';
import { RemedyError } from '../remedyError.js';
import { type Operation, readWsdl } from './wsdl.js';
import { SeemsUnpublished, type WsdlSource } from './wsdlSource.js';

const MONITOR_CREATE_SERVICE = 'HPD_Incident_Interface_Create_Monitor_WS';
const STOCK_CREATE_SERVICE = 'HPD_IncidentInterface_Create_WS';
const STOCK_INCIDENT_SERVICE = 'HPD_IncidentInterface_WS';

export interface ServiceDocument {
  readonly name: string;
  readonly wsdl: string;
}

export interface CreateService {
  readonly name: string;
  readonly submit: Operation;
}

export interface IncidentService {
  readonly name: string;
  readonly query: Operation;
  readonly list: Operation;
  readonly modify: Operation;
  readonly notes?: Operation;
}

/** One of the two jobs that a service does for us: how to find its WSDL, and what we need from it. */
export interface Role<Service> {
  /** Tells this role, as it is configured, from any other. */
  readonly id: string;
  find(source: WsdlSource): Promise<ServiceDocument>;
  read(document: ServiceDocument): Promise<Service>;
}

export function createRole(configured?: string): Role<CreateService> {
  const read = async (document: ServiceDocument): Promise<CreateService> => ({
    name: document.name,
    submit: need(await operationsOf(document), document, 'HelpDesk_Submit_Service'),
  });
  return {
    id: `create ${configured ?? ''}`,
    find: (source) => (configured ? named(source, configured) : monitorOrStock(source)),
    read,
  };
}

export function incidentRole(configured?: string): Role<IncidentService> {
  return {
    id: `incident ${configured ?? ''}`,
    find: (source) => named(source, configured || STOCK_INCIDENT_SERVICE),
    async read(document) {
      const operations = await operationsOf(document);
      const notes = operations.get('HelpDesk_GetWorkInfoList');
      return {
        name: document.name,
        query: need(operations, document, 'HelpDesk_Query_Service', 'Incident_Number'),
        list: need(operations, document, 'HelpDesk_QueryList_Service', 'Qualification'),
        modify: need(operations, document, 'HelpDesk_Modify_Service', 'Incident_Number'),
        notes: notes?.catalog.has('Qualification') ? notes : undefined,
      };
    },
  };
}

async function named(source: WsdlSource, name: string): Promise<ServiceDocument> {
  return { name, wsdl: await source(name) };
}

/** An error page proves that a service is unpublished only if it comes before and after a WSDL that does load. */
async function monitorOrStock(source: WsdlSource): Promise<ServiceDocument> {
  const monitor = (): Promise<ServiceDocument | undefined> =>
    named(source, MONITOR_CREATE_SERVICE).catch((error: unknown) => {
      if (error instanceof SeemsUnpublished) return undefined;
      throw error;
    });
  const published = await monitor();
  if (published) return published;
  const stock = await named(source, STOCK_CREATE_SERVICE);
  return (await monitor()) ?? stock;
}

async function operationsOf({ name, wsdl }: ServiceDocument): Promise<Map<string, Operation>> {
  try {
    return await readWsdl(wsdl);
  } catch (error) {
    const cause = cutText(messageOf(error).replace(/\s+/g, ' '), 200);
    throw new RemedyError(`The WSDL of ${name} cannot be read: ${cause}`, LINK_DOWN);
  }
}

function need(operations: Map<string, Operation>, document: ServiceDocument, name: string, key?: string): Operation {
  const operation = operations.get(name);
  if (operation && (key === undefined || operation.catalog.has(key))) return operation;
  const lacking = operation ? `${key} in ${name}` : `operation ${name}`;
  throw new RemedyError(`The WSDL of ${document.name} has no ${lacking}. Check the service's name.`, LINK_DOWN);
}

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeXml } from '../../config/xmlFile.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { isOutage, LINK_DOWN } from '../classify.js';
import { RemedyError } from '../remedyError.js';
import { readBody, readFault, splitFault } from './envelope.js';
import type { MidTier } from './midTier.js';

const WSDL_ROOT = /<(?:[\w.-]+:)?definitions\s/;

/** Gives the text of a service's WSDL. Fails with a transient `RemedyError`. */
export type WsdlSource = (service: string) => Promise<string>;

/** The source answered as it does for a service that it does not have. Some outages look the same. */
export class SeemsUnpublished extends RemedyError {}

export function folderSource(folder: string): WsdlSource {
  return async (service) => {
    try {
      const file = join(folder, `${service}.wsdl`);
      return decodeXml(await readFile(file), file);
    } catch (error) {
      const Failure = codeOf(error) === 'ENOENT' ? SeemsUnpublished : RemedyError;
      throw new Failure(`Cannot read the WSDL of ${service}: ${messageOf(error)}`, LINK_DOWN);
    }
  };
}

export function midTierSource(midTier: () => MidTier): WsdlSource {
  return async (service) => {
    const reply = await midTier().fetchWsdl(service);
    if (reply.status === 200 && WSDL_ROOT.test(reply.text)) return reply.text;

    const { classifier } = midTier();
    const fault = readFault(readBody(reply.text));
    const { message, failure } = fault
      ? classifier.fault(fault, 'read', reply)
      : classifier.stranger(reply, 'read', 'a WSDL');
    const { number } = fault ?? splitFault(reply.text);
    const outage = isOutage(reply.status, number);
    throw new (outage ? RemedyError : SeemsUnpublished)(`Cannot load the WSDL of ${service}. ${message}`, {
      ...failure,
      scope: failure.scope === 'credentials' ? 'credentials' : 'link',
    });
  };
}

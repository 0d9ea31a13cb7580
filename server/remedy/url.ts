import { LINK_DOWN } from './classify.js';
import { RemedyError } from './remedyError.js';

export const LACKS_SERVER =
  "lacks ?server=NAME. That is the AR server's name, which follows /arsys/forms/ in the address of any incident.";

/** People have the mid tier's address from their browser. This gives that of its web services, and any other as it is. */
export function endpointOf(address: string): string {
  const [, root, server] =
    /^(https?:\/\/[^?#]*?\/arsys)(?:\/forms\/([^/?#]+)|\/(?:home|shared)\b|\/?$)/i.exec(address) ?? [];
  if (!root || root.endsWith('/api/arsys')) return address;
  return `${root}/services/ARService${server ? `?server=${server}` : ''}`;
}

/** `advice` says how this API's URL is written. */
export function parseRemedyUrl(text: string, advice: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new RemedyError(`The Remedy URL is not an http or https address. ${advice}`, LINK_DOWN);
}

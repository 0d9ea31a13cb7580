import { unescape } from 'node:querystring';
import { RemedyError } from './remedyError.js';

export interface Proxy {
  readonly origin: string;
  /** The value of the Proxy-Authorization header. */
  readonly authorization?: string;
  /** What no message may hold. */
  readonly secrets: readonly string[];
}

/** Reads `[http[s]://][user:password@]host[:port]`. The credentials may be percent-encoded or not. */
export function parseProxy(text: string): Proxy | undefined {
  if (!text.trim()) return undefined;
  const [, scheme = 'http', login, host] = /^(?:(\w+):\/\/)?(?:(.*)@)?([^@]*)$/s.exec(text.trim()) ?? [];
  const address = `${scheme}://${host}`;
  if (!/^https?$/i.test(scheme) || !URL.canParse(address)) {
    throw new RemedyError('The Remedy proxy is not valid. Write it as [http[s]://][user:password@]host[:port].', {
      kind: 'transient',
      scope: 'link',
    });
  }
  const { origin } = new URL(address);
  if (!login) return { origin, secrets: [] };

  const [user = '', ...rest] = login.split(':').map((part) => unescape(part));
  const password = rest.join(':');
  const token = Buffer.from(`${user}:${password}`).toString('base64');
  return { origin, authorization: `Basic ${token}`, secrets: [token, password, user] };
}

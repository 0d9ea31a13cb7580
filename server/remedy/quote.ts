import { cutText } from '../util/text.js';
import { parseProxy } from './proxy.js';
import type { RemedyConnection } from './remedy.js';

const MAX_QUOTE_BYTES = 600;
/** A shorter header value is a version or a stage rather than a key, and hiding it would garble every message. */
const SHORTEST_KEY = 8;

/** Makes text that came from a server fit for a message: no secrets, one line, not too long. */
export type Quote = (text: string) => string;

/** What no message may hold. */
export function secretsOf({ password, authentication = '', proxy, headers }: RemedyConnection): string[] {
  // A gateway may echo a key without the word before it, such as Bearer.
  const keys = Object.values(headers ?? {}).flatMap((value) => [value, ...value.split(' ')]);
  return [
    // A form spells a space as a plus sign.
    ...[password, authentication].flatMap((secret) => [secret, secret.replaceAll(' ', '+')]),
    ...keys.filter((key) => key.length >= SHORTEST_KEY),
    ...(parseProxy(proxy)?.secrets ?? []),
  ];
}

/** Replaces the secrets in a text, however they are escaped. */
export function hiding(secrets: readonly string[]): (text: string) => string {
  const patterns = secrets
    .filter(Boolean)
    .sort((a, b) => b.length - a.length)
    .map((secret) => [...secret].map(anySpelling).join(''));
  const secret = patterns.length > 0 ? new RegExp(patterns.join('|'), 'gu') : undefined;
  return (text) => (secret ? text.replace(secret, '***') : text);
}

export function quoteWithout(secrets: readonly string[]): Quote {
  const hide = hiding(secrets);
  return (text) => {
    // Secrets go first, since cutting or reflowing could leave a part of one that no longer matches.
    const line = hide(text)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim();
    const cut = cutText(line, MAX_QUOTE_BYTES);
    return cut === line ? line : `${cut}…`;
  };
}

/** An error page may echo the request, escaped once or twice for XML, HTML, JSON or a URL. */
function anySpelling(character: string): string {
  if (/[a-z\d]/i.test(character)) return character;
  const literal = `\\u{${character.codePointAt(0)?.toString(16)}}`;
  const encoded = `(?:%[\\da-fA-F]{2}){${Buffer.byteLength(character)}}`;
  return `(?:&(?:amp;)?#?\\w{1,8};|${encoded}|\\\\u[\\da-fA-F]{4}|\\\\?${literal})`;
}

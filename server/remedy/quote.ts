import { cutText } from '../util/text.js';
import { parseProxy } from './proxy.js';
import type { RemedyConnection } from './remedy.js';

const MAX_QUOTE_BYTES = 600;
/** A shorter header value is a version or a stage rather than a key, and hiding it would garble every message. */
const SHORTEST_KEY = 8;
/** One pattern for a long secret would fail to compile, with an error that quotes it. No piece is left very short. */
const PIECES = /.{1,200}$|.{100}/gsu;

/** Makes text that came from a server fit for a message: no secrets, one line, not too long. */
export type Quote = (text: string) => string;

/** What no message may hold. */
export function secretsOf({ url, password, authentication = '', proxy, headers }: RemedyConnection): string[] {
  const inUrl = [...new URL(url).searchParams].filter(([name]) => !/^(server|webService)$/i.test(name));
  const keys = [...Object.entries(headers ?? {}), ...inUrl].map(([, value]) => value);
  // A gateway may echo a key without the word before it, such as Bearer.
  const bareKeys = keys.map((key) => key.replace(/^\w+ (?=\S+$)/, ''));
  return [
    // A form spells a space as a plus sign.
    ...[password, authentication].flatMap((secret) => [secret, secret.replaceAll(' ', '+')]),
    ...[...keys, ...bareKeys].filter((key) => key.length >= SHORTEST_KEY),
    ...(parseProxy(proxy)?.secrets ?? []),
  ];
}

/** Replaces the secrets in a text, however they are escaped. */
export function hiding(secrets: readonly string[]): (text: string) => string {
  const patterns = secrets
    .toSorted((a, b) => b.length - a.length)
    .flatMap((secret) => secret.match(PIECES) ?? [])
    .map((piece) => new RegExp([...piece].map(anySpelling).join(''), 'gu'));
  return (text) => patterns.reduce((rest, pattern) => rest.replace(pattern, '***'), text);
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

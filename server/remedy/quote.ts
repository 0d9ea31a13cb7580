import { cutText } from '../util/text.js';

const MAX_QUOTE_BYTES = 600;

/** Makes text that came from a server fit for a message: no secrets, one line, not too long. */
export type Quote = (text: string) => string;

export function quoteWithout(secrets: readonly string[]): Quote {
  const patterns = secrets
    .filter(Boolean)
    .sort((a, b) => b.length - a.length)
    .map((secret) => [...secret].map(anySpelling).join(''));
  const secret = patterns.length > 0 ? new RegExp(patterns.join('|'), 'gu') : undefined;

  return (text) => {
    // Secrets go first, since cutting or reflowing could leave a part of one that no longer matches.
    const line = (secret ? text.replace(secret, '***') : text).replace(/[\s\p{Cc}]+/gu, ' ').trim();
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

import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { paced } from '../util/pace.js';
import { MAX_NESTING, MAX_VALUES, Refusal } from './limits.js';

export type JsonObject = Readonly<Record<string, unknown>>;

const SAFE_DIGITS = 15;
const SLICE_BYTES = 256 * 1024;

/** Parses a request. A whole number too long for a double comes out as a text, so that a 64-bit ID stays exact. */
export async function parseRequest(bytes: Buffer): Promise<JsonObject> {
  if (!isUtf8(bytes)) throw new Refusal('The request is not valid JSON: it is not UTF-8.');
  const decoded = await decode(bytes);
  const text = await paced(() => survey(decoded));
  return paced(() => toObject(text));
}

/** In slices, since 16 MiB of Cyrillic take a quarter of a second. A byte-order mark is dropped. */
async function decode(bytes: Buffer): Promise<string> {
  const decoder = new StringDecoder();
  let text = '';
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    text += await paced(() => decoder.write(bytes.subarray(at, at + SLICE_BYTES)));
  }
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}

function toObject(text: string): JsonObject {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The parser's message can quote the request, and so a session ID.
    const position = /at position \d+/.exec((error as Error).message)?.[0];
    throw new Refusal(`The request is not valid JSON${position ? ` ${position}` : ''}.`);
  }
  if (value === null || typeof value !== 'object' || Array.isArray(value)) {
    throw new Refusal('The request must be a JSON object.');
  }
  return value as JsonObject;
}

/** Enforces the limits on structure before the parser spends memory on it, and puts long numbers in quotes. */
function survey(text: string): string {
  const parts: string[] = [];
  const number = /[-+.\deE]+/y;
  let [copied, depth, values] = [0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '"') {
      at = endOfString(text, at);
    } else if (char === '{' || char === '[' || char === ',') {
      if (char !== ',' && ++depth > MAX_NESTING)
        throw new Refusal(`The request is nested deeper than ${MAX_NESTING} levels.`);
      if (++values > MAX_VALUES) throw new Refusal(`The request holds more than ${MAX_VALUES} values.`);
    } else if (char === '}' || char === ']') depth--;
    else if (char === '-' || (char >= '0' && char <= '9')) {
      number.lastIndex = at;
      const token = number.exec(text)?.[0] ?? char;
      if (token.length > SAFE_DIGITS && /^[1-9]\d*$/.test(token)) {
        parts.push(text.slice(copied, at), `"${token}"`);
        copied = at + token.length;
      }
      at += token.length - 1;
    }
  }
  return parts.join('') + text.slice(copied);
}

/** The position of the quote that closes the one at `start`, or the text's length. */
function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

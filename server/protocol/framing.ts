import { inflateSync } from 'node:zlib';
import { codeOf } from '../util/errors.js';
import { MAX_REQUEST_BYTES, Refusal, tooLarge } from './limits.js';

const SIGNATURE = Buffer.from('ZBXD');
const PROTOCOL = 1;
const ZLIB = 2;
const LARGE = 4;

/** Frames a payload in the one way that every Zabbix client accepts. */
export function encodeFrame(payload: Buffer): Buffer {
  const header = Buffer.alloc(13);
  SIGNATURE.copy(header);
  header[4] = PROTOCOL;
  header.writeUInt32LE(payload.length, 5);
  return Buffer.concat([header, payload]);
}

interface Header {
  readonly size: number;
  readonly dataLength: number;
  /** Of the data once inflated, if it is compressed. */
  readonly originalLength?: number;
}

/** Reads one message from a stream: a Zabbix frame, or a bare JSON object. */
export class MessageReader {
  /** Whether the peer speaks in frames. Known once the first byte has come. */
  framed = false;
  inflated = false;
  private buffer = Buffer.alloc(0);
  private length = 0;
  private readonly json = { depth: 0, inText: false, escaped: false };

  /** Returns the payload once it is whole. */
  push(chunk: Buffer): Buffer | undefined {
    const start = this.length;
    if (start === 0) this.framed = chunk[0] === SIGNATURE[0];
    this.append(chunk);
    return this.framed ? this.frame() : this.bare(start);
  }

  // One growing buffer, because a list of one-byte chunks would cost far more than the bytes that it holds.
  private append(chunk: Buffer): void {
    const length = this.length + chunk.length;
    if (length > this.buffer.length) {
      const grown = Buffer.allocUnsafe(Math.max(length, Math.min(this.buffer.length * 2, MAX_REQUEST_BYTES)));
      this.buffer.copy(grown, 0, 0, this.length);
      this.buffer = grown;
    }
    chunk.copy(this.buffer, this.length);
    this.length = length;
  }

  private frame(): Buffer | undefined {
    const header = readHeader(this.buffer.subarray(0, this.length));
    if (!header || this.length < header.size + header.dataLength) return undefined;
    const data = this.buffer.subarray(header.size, header.size + header.dataLength);
    this.inflated = header.originalLength !== undefined;
    return header.originalLength === undefined ? data : inflate(data, header.originalLength);
  }

  // Bare JSON has no length, and nc keeps its side open: the message ends where its brackets balance.
  private bare(start: number): Buffer | undefined {
    const json = this.json;
    for (let at = start; at < this.length; at++) {
      if (at >= MAX_REQUEST_BYTES) throw tooLarge();
      const char = String.fromCharCode(this.buffer[at] ?? 0);
      if (json.escaped) json.escaped = false;
      else if (json.inText) {
        if (char === '\n') throw new Refusal('The request is not valid JSON: a text is not closed on its line.');
        json.escaped = char === '\\';
        json.inText = char !== '"';
      } else if (char === '{' || char === '[') json.depth++;
      else if (json.depth === 0) {
        if (!' \t\r\n\xef\xbb\xbf'.includes(char)) throw notAMessage();
      } else if (char === '"') json.inText = true;
      else if ((char === '}' || char === ']') && --json.depth === 0) return this.buffer.subarray(0, at + 1);
    }
    return undefined;
  }
}

function notAMessage(): Refusal {
  return new Refusal('The message starts with neither a ZBXD header nor a JSON object.');
}

function readHeader(bytes: Buffer): Header | undefined {
  const seen = Math.min(bytes.length, SIGNATURE.length);
  if (SIGNATURE.compare(bytes, 0, seen, 0, seen) !== 0) throw notAMessage();
  const flags = bytes[4];
  if (flags === undefined) return undefined;
  if (!(flags & PROTOCOL) || flags > (PROTOCOL | ZLIB | LARGE)) {
    throw new Refusal(`The ZBXD header has the unknown flags 0x${flags.toString(16)}.`);
  }
  const width = flags & LARGE ? 8 : 4;
  const size = 5 + 2 * width;
  if (bytes.length < size) return undefined;
  const read = (at: number): number => (width === 8 ? Number(bytes.readBigUInt64LE(at)) : bytes.readUInt32LE(at));
  const dataLength = read(5);
  const originalLength = flags & ZLIB ? read(5 + width) : undefined;
  if (Math.max(dataLength, originalLength ?? 0) > MAX_REQUEST_BYTES) throw tooLarge();
  return { size, dataLength, originalLength };
}

function inflate(data: Buffer, length: number): Buffer {
  const mismatch = new Refusal('The compressed data does not have the size that its header states.');
  let inflated: Buffer;
  try {
    inflated = inflateSync(data, { maxOutputLength: Math.max(length, 1) });
  } catch (error) {
    throw codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? mismatch : new Refusal('The compressed data is not valid zlib.');
  }
  if (inflated.length !== length) throw mismatch;
  return inflated;
}

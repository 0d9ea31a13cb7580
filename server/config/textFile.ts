import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, messageOf, UserError } from '../util/errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'this user may not read it',
  EISDIR: 'it is a folder',
};

export const MIB = 2 ** 20;
/** For files of rules or settings, which take seconds to work through at this size. */
export const MOST_RULES_BYTES = 2 * MIB;
/** For any other, such as a bundle of certificates. */
const MOST_BYTES = 16 * MIB;

export function readBytes(file: string, limit = MOST_BYTES): Buffer {
  let bytes: Buffer;
  try {
    bytes = readStart(file, limit + 1);
  } catch (error) {
    throw new UserError(`Cannot read ${file}: ${CAUSES[codeOf(error) ?? ''] ?? messageOf(error)}.`);
  }
  if (bytes.length <= limit) return bytes;
  throw new UserError(
    `Cannot read ${file}: it is larger than ${limit / MIB} MiB, the limit for such a file. ` +
      'Check that it is the right one, or shorten it.',
  );
}

/** A pipe does not tell its size, so it is the reading that stops. */
function readStart(file: string, most: number): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const buffer = Buffer.allocUnsafe(most);
    let length = 0;
    for (let read = -1; read !== 0 && length < most; length += read) {
      read = readSync(descriptor, buffer, length, most - length, null);
    }
    return Buffer.from(buffer.subarray(0, length));
  } finally {
    closeSync(descriptor);
  }
}

/** Reads a file that a person saved. */
export function readTextFile(file: string, limit?: number): string {
  return decodeText(readBytes(file, limit), file);
}

/** The certificates that MySQL makes for itself end in a NUL byte. */
export function readPemFile(file: string): string {
  const bytes = readBytes(file);
  const isUtf16 = bytes.subarray(0, 4).includes(0);
  return decodeText(bytes.at(-1) === 0 && !isUtf16 ? bytes.subarray(0, bytes.indexOf(0)) : bytes, file);
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page cannot be told, so it is refused. */
export function decodeText(bytes: Buffer, file: string): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) encoding = 'utf-16le';
  else if ((first === 0xfe && second === 0xff) || first === 0) encoding = 'utf-16be';
  else if (!isUtf8(bytes)) {
    const lines = bytes.toString('latin1').split(/\r\n?|\n/);
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw new UserError(
      `${file}:${line}: This line is not UTF-8; the file seems to be in a legacy code page such as Windows-1252. ` +
        'Save it as UTF-8.',
    );
  }
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes('\0')) throw new UserError(`${file}: This is neither UTF-8 nor UTF-16 text. Save it as UTF-8.`);
  // Old DOS tools end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r\n?/g, '\n');
}

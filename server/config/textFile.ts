import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { codeOf, messageOf, UserError } from '../util/errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'this user may not read it',
  EISDIR: 'it is a folder',
};

export function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new UserError(`Cannot read ${file}: ${CAUSES[codeOf(error) ?? ''] ?? messageOf(error)}.`);
  }
}

/** Reads a file that a person saved. */
export function readTextFile(file: string): string {
  return decodeText(readBytes(file), file);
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

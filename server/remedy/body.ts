// A reply's bytes as text. Gateways compress what we asked to get plain, and do not always label it rightly.
import { brotliDecompressSync, unzipSync } from 'node:zlib';

export const MAX_REPLY_BYTES = 8 * 1024 * 1024;

export type ReplyHeaders = Readonly<Record<string, string | string[] | undefined>>;

const GZIP_START = '1f8b';
const BYTE_ORDER_MARKS: Readonly<Record<string, string>> = { fffe: 'utf-16le', feff: 'utf-16be' };

/** Fails with zlib's error. Its code is `ERR_BUFFER_TOO_LARGE` where the text is larger than a reply may be. */
export function textOf(body: Buffer, headers: ReplyHeaders): string {
  return decode(unpack(body, String(headers['content-encoding']).toLowerCase()), String(headers['content-type']));
}

function unpack(body: Buffer, encoding: string): Buffer {
  const limit = { maxOutputLength: MAX_REPLY_BYTES };
  if (body.length === 0) return body;
  if (body.toString('hex', 0, 2) === GZIP_START || encoding === 'deflate') return unzipSync(body, limit);
  return encoding === 'br' ? brotliDecompressSync(body, limit) : body;
}

function decode(body: Buffer, contentType: string): string {
  const charset =
    BYTE_ORDER_MARKS[body.toString('hex', 0, 2)] ??
    /charset="?([\w-]+)/i.exec(contentType)?.[1] ??
    /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(body.toString('latin1', 0, 100))?.[1];
  try {
    return new TextDecoder(charset).decode(body);
  } catch {
    return body.toString();
  }
}

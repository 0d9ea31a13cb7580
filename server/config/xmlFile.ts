import { isUtf8 } from 'node:buffer';
import { decodeText } from './textFile.js';
import { UserError } from '../util/errors.js';

/** Some releases of Node decode Windows-1252 as ISO-8859-1, which has control characters at 0x80 to 0x9F. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** An XML file's text, by its byte-order mark or else by the encoding that it declares. */
export function decodeXml(bytes: Buffer, file: string): string {
  // With a byte-order mark or in UTF-16, the declaration is not found here and has no say.
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (declared === undefined || /^(?:utf-?(?:8|16)|(?:us-)?ascii$)/i.test(declared)) return decodeText(bytes, file);

  const decoder = decoderOf(declared, file);
  if (isUtf8(bytes) && bytes.some((byte) => byte > 0x7f)) {
    throw new UserError(`${file}:1: The file declares ${declared} but seems to be UTF-8. Declare encoding="UTF-8".`);
  }
  let text: string;
  try {
    text = decoder.decode(bytes);
  } catch {
    throw new UserError(`${file}:1: The file declares ${declared} but is in another encoding. Declare the right one.`);
  }
  if (decoder.encoding === 'windows-1252') {
    text = text.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
  }
  return decodeText(Buffer.from(text), file);
}

function decoderOf(encoding: string, file: string): InstanceType<typeof TextDecoder> {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new UserError(`${file}:1: The encoding ${encoding} is not known. Save the file as UTF-8, and declare that.`);
  }
}

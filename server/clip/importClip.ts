import { convert } from './convert.js';
import { decodeXml } from '../config/xmlFile.js';
import { describeFinding, printRules } from './print.js';
import { readXml } from './xml.js';

export interface Imported {
  /** A rules file that loads. */
  readonly yaml: string;
  /** What was left out, was translated or needs a look, in the order of the XML. Each is in the YAML too. */
  readonly findings: readonly string[];
}

/** Converts CLIP's configuration, or a fragment of it. Throws a `UserError` only if the XML cannot be read. */
export function importClip(bytes: Buffer, file: string): Imported {
  const conversion = convert(readXml(decodeXml(bytes, file), file));
  const { findings, ...parts } = conversion;
  const all = [...findings, ...Object.values(parts).flatMap((entries) => entries.flatMap((entry) => entry.findings))];
  return {
    yaml: printRules(conversion, file),
    findings: all.sort((a, b) => a.line - b.line).map((finding) => describeFinding(finding, file)),
  };
}

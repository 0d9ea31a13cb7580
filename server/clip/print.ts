import { Document, Scalar, visit } from 'yaml';
import { printable, printableLines } from '../util/text.js';
import type { Conversion } from './convert.js';
import type { Entry, Finding } from './draft.js';

const VERDICTS = { lost: 'not converted', changed: 'translated', check: 'to check' };
const STYLE = { lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true } as const;

/** Always one line, so that no part of it can leave its comment. */
export function describeFinding({ line, kind, text }: Finding, file: string): string {
  return printable(`${file}:${line}: ${VERDICTS[kind]}: ${text}`.replace(/[\t\n\r]+/g, ' '));
}

/** Control characters are escaped, which YAML understands only in double quotes. */
function toYaml(value: unknown): string {
  const document = new Document(value);
  visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === 'string' && printable(node.value) !== node.value) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return printableLines(document.toString(STYLE));
}

interface Block {
  readonly lines: readonly string[];
  readonly usable: boolean;
}

/** The YAML, with each finding as a comment above its entry, and what was not converted commented out. */
export function printRules(conversion: Conversion, file: string): string {
  const comments = (findings: readonly Finding[]): string[] =>
    findings.map((finding) => `# ${describeFinding(finding, file)}`);
  const blocks = (entries: readonly Entry[]): Block[] =>
    entries.map(({ name, form, usable, findings }) => {
      const lines = toYaml(name === undefined ? [form] : { [name]: form })
        .split('\n')
        .slice(0, -1);
      return { usable, lines: [...comments(findings), ...lines.map((line) => (usable ? line : `# ${line}`))] };
    });

  const all = [
    { lines: ["# Converted from CLIP. The bridge's built-in fields apply wherever these rules set none."] },
    { lines: comments(conversion.findings) },
    section('expressions', blocks(conversion.expressions)),
    ...blocks(conversion.settings),
    section('route', blocks(conversion.route)),
    section('create', blocks(conversion.create)),
    section('update', blocks(conversion.update)),
    section('updateZabbix', [
      section('expressions', blocks(conversion.incidentExpressions)),
      ...blocks(conversion.updateZabbix),
    ]),
  ];
  return all.flatMap(({ lines }) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
}

function section(name: string, blocks: readonly Block[]): Block {
  const body = blocks.flatMap(({ lines }) => lines.map((line) => line && `  ${line}`));
  const usable = blocks.some((block) => block.usable);
  return { usable, lines: body.length > 0 ? [`${usable ? '' : '# '}${name}:`, ...body] : [] };
}

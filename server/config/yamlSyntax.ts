// A YAML file as it is written. No message here quotes the file, since the parser's own could show a password.
import { isAlias, LineCounter, parseDocument, visit, type Alias, type Document, type Node, type YAMLError } from 'yaml';
import { UserError } from '../util/errors.js';

export interface YamlSyntax {
  readonly document: Document;
  readonly source: string;
  /** The node that each alias stands for. */
  readonly targets: ReadonlyMap<Alias, Node>;
  /** `file:line` of an offset in `source`. */
  readonly at: (offset: number) => string;
}

export const QUOTE_HINT = 'Put a text in quotes if it starts with a sign such as [, {, *, &, >, % or @, or holds ": ".';

export const DEEPEST = 200;
export const TOO_DEEP = `Lists and keys are nested more than ${DEEPEST} deep. Look for brackets that are not closed, or an alias within its own anchor.`;

const OPTIONS = {
  schema: 'failsafe',
  resolveKnownTags: false,
  merge: true,
  prettyErrors: false,
  logLevel: 'error',
  // The parser would compare each key with all the others.
  uniqueKeys: false,
} as const;

export function parseSyntax(text: string, file: string): YamlSyntax {
  const lineCounter = new LineCounter();
  const source = text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const document = parseDocument(source, { ...OPTIONS, lineCounter });
  const at = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const problem = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (problem) throw new UserError(`${at(problem.pos[0])}: ${describeSyntax(problem)}`);
  return { document, source, at, targets: resolveAliases(document, at) };
}

export function startOf(node: unknown): number {
  return (node as Partial<Node> | null)?.range?.[0] ?? 0;
}

function resolveAliases(document: Document, at: YamlSyntax['at']): Map<Alias, Node> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node>();
  visit(document, {
    Node(_key, node, ancestors) {
      // A level of keys has two: the map, and the pair.
      if (ancestors.length > 2 * DEEPEST) throw new UserError(`${at(startOf(node))}: ${TOO_DEEP}`);
      if (node.anchor) anchors.set(node.anchor, node);
      if (!isAlias(node)) return;
      const target = anchors.get(node.source);
      if (!target)
        throw new UserError(
          `${at(startOf(node))}: * starts an alias, and no anchor above has that name. ${QUOTE_HINT}`,
        );
      targets.set(node, target);
    },
  });
  return targets;
}

function describeSyntax({ code }: YAMLError): string {
  if (code === 'RESOURCE_EXHAUSTION') return TOO_DEEP;
  if (code === 'TAB_AS_INDENT') return 'A tab is used to indent. YAML needs blanks.';
  if (code === 'BAD_INDENT') return `The indentation is wrong, or a bracket is not closed. ${QUOTE_HINT}`;
  if (code === 'MULTIPLE_DOCS') return 'A second document starts here. Remove the "---" line.';
  if (code === 'BAD_DQ_ESCAPE') return 'A backslash in double quotes starts an escape. Use single quotes.';
  if (code === 'TAG_RESOLVE_FAILED') return 'A text that starts with ! needs quotes.';
  if (code === 'MISSING_CHAR') return `A quote, bracket, comma or ": " is missing here or just above. ${QUOTE_HINT}`;
  return `This is not valid YAML (${code.toLowerCase().replaceAll('_', ' ')}). ${QUOTE_HINT}`;
}

import { SaxesParser } from 'saxes';
import { UserError } from '../util/errors.js';

export interface Element {
  /** Without a namespace prefix. */
  readonly name: string;
  readonly line: number;
  readonly attributes: Readonly<Record<string, string>>;
  readonly parent?: Element;
  readonly children: Element[];
  text: string;
}

const MAX_DEPTH = 64;
/** What is wrong for a document, but usual in a piece cut from one. */
const FRAGMENT_FAULTS = /only one root|outside of root|must contain a root|declaration must be at the start/;
const ELLIPSIS = /\.\.\.|…/g;

/** A nameless element that holds the roots of a document or of a fragment. No declared entity is ever expanded. */
export function readXml(xml: string, file: string): Element {
  const parser = new SaxesParser();
  const top: Element = { name: '', line: 1, attributes: {}, children: [], text: '' };
  let current = top;
  let closed = top;
  let depth = 0;
  let line = 1;
  const fail = (at: number, message: string): never => {
    throw new UserError(`${file}:${at}: ${message}`);
  };

  // The character that ends the name has been read by now, and it may be a line break.
  parser.on('opentagstart', () => (line = parser.line - (parser.column === 0 ? 1 : 0)));
  parser.on('opentag', (tag) => {
    if (++depth > MAX_DEPTH) fail(line, `Elements are nested more than ${MAX_DEPTH} deep. Is this a CLIP file?`);
    const own = Object.entries(tag.attributes).filter(([name]) => !/^(?:xmlns(?::|$)|xsi:)/.test(name));
    const name = tag.name.replace(/^.*:/, '');
    const element = { name, line, attributes: Object.fromEntries(own), parent: current, children: [], text: '' };
    current.children.push(element);
    current = element;
  });
  parser.on('closetag', () => {
    depth--;
    closed = current;
    current = current.parent ?? top;
  });
  parser.on('text', (text) => (current.text += text));
  parser.on('cdata', (text) => (current.text += text));
  parser.on('error', ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, '');
    if (FRAGMENT_FAULTS.test(cause)) return;
    if (cause.startsWith('unclosed tag')) {
      // An excerpt may end with an opening tag and "...". Any other open element may have lost part of a rule.
      if (depth === 1 && current.children.length === 0 && /(?:\.\.\.|…)$/.test(xml.trimEnd())) return;
      fail(current.line, `<${current.name}> is never closed. Add </${current.name}>, or look for an & without ";".`);
    }
    fail(parser.line, describe(cause, closed));
  });
  parser.write(xml).close();
  if (top.children.length === 0) fail(1, "There is no XML element in this file. Give CLIP's XML, or a part of it.");
  return top;
}

function describe(cause: string, closed: Element): string {
  if (cause === 'unexpected close tag') return `<${closed.name}> from line ${closed.line} must be closed first.`;
  const advice = cause.includes('entity')
    ? "Write &amp; for an &. Only XML's own entities are expanded; put the text of any other in its place."
    : 'Correct it. In a value, write &lt; for < and &quot; for ".';
  return `This is not well-formed XML (${cause}). ${advice}`;
}

export function named(element: Element, ...names: readonly string[]): boolean {
  return names.some((name) => name.toLowerCase() === element.name.toLowerCase());
}

export function childrenOf(element: Element, ...names: readonly string[]): Element[] {
  return element.children.filter((child) => named(child, ...names));
}

export function attributeOf(element: Element, name: string): string | undefined {
  return Object.entries(element.attributes).find(([given]) => given.toLowerCase() === name.toLowerCase())?.[1];
}

/** The element's text. Blanks at either end count, unless they come with a line break and so are layout. */
export function textOf({ text }: Element): string {
  const [start, end] = [text.length - text.trimStart().length, text.trimEnd().length];
  return text.slice(text.slice(0, start).includes('\n') ? start : 0, text.slice(end).includes('\n') ? end : undefined);
}

/** Whether there is text besides layout and the dots that mark an omission. */
export function hasText({ text }: Element): boolean {
  return text.replace(ELLIPSIS, '').trim() !== '';
}

import { SaxesParser } from 'saxes';
import { dropForbidden } from '../text.js';

export const ENVELOPE_NS = 'http://schemas.xmlsoap.org/soap/envelope/';
export const INSTANCE_NS = 'http://www.w3.org/2001/XMLSchema-instance';

const MAX_DEPTH = 32;
const MAX_ELEMENTS = 50_000;
// A parser turns a literal carriage return into a line feed.
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r': '&#13;' };

export interface XmlElement {
  readonly name: string;
  readonly namespace: string;
  readonly nil: boolean;
  readonly children: XmlElement[];
  /** Untrimmed. */
  text: string;
}

export function escapeXml(text: string): string {
  return dropForbidden(text).replace(/[&<>"\r]/g, (character) => ESCAPES[character] ?? character);
}

/** The root element. Throws on anything that is not well-formed; declared entities are never expanded. */
export function parseXml(xml: string): XmlElement {
  const parser = new SaxesParser({ xmlns: true, position: false });
  const document: XmlElement = { name: '', namespace: '', nil: false, children: [], text: '' };
  const ancestors: XmlElement[] = [];
  let current = document;
  let count = 0;

  parser.on('opentag', (tag) => {
    if (++count > MAX_ELEMENTS || ancestors.length > MAX_DEPTH) throw new Error('too many elements');
    const nil = Object.values(tag.attributes).some(
      ({ local, uri, value }) => local === 'nil' && uri === INSTANCE_NS && (value === 'true' || value === '1'),
    );
    const element = { name: tag.local, namespace: tag.uri, nil, children: [], text: '' };
    current.children.push(element);
    ancestors.push(current);
    current = element;
  });
  parser.on('closetag', () => (current = ancestors.pop() ?? document));
  parser.on('text', (text) => (current.text += text));
  parser.on('cdata', (text) => (current.text += text));
  parser.write(xml).close();
  return document.children[0] ?? document;
}

export function child(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((element) => element.name === name);
}

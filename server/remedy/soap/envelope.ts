import type { Fault } from '../classify.js';
import { dropForbidden } from '../text.js';
import type { Operation } from './wsdl.js';
import { child, ENVELOPE_NS, escapeXml, INSTANCE_NS, parseXml, type XmlElement } from './xml.js';

/*
 * Envelopes are written and read here and not by `soap`, which passes CDATA and forbidden characters through,
 * and trims what it reads.
 */

/** Element texts by name. `null` is nil; `undefined` is an element that is left out. */
export type Values = Readonly<Record<string, string | null | undefined>>;

export interface Account {
  readonly username: string;
  readonly password: string;
  readonly authentication?: string;
}

export function writeEnvelope(operation: Operation, account: Account, values: Values): string {
  const prefix = operation.qualified ? 'r:' : '';
  const element = (name: string, value: string | null | undefined): string => {
    if (value === undefined) return '';
    if (value === null) return `<${prefix}${name} xsi:nil="true"/>`;
    return `<${prefix}${name}>${escapeXml(value)}</${prefix}${name}>`;
  };
  const login =
    element('userName', account.username) +
    element('password', account.password) +
    element('authentication', account.authentication || undefined);
  const body = operation.elements.map(({ name }) => element(name, values[name])).join('');
  return (
    '<?xml version="1.0" encoding="UTF-8"?>' +
    `<s:Envelope xmlns:s="${ENVELOPE_NS}" xmlns:xsi="${INSTANCE_NS}" xmlns:r="${escapeXml(operation.namespace)}">` +
    `<s:Header><r:AuthenticationInfo>${login}</r:AuthenticationInfo></s:Header>` +
    `<s:Body><r:${operation.request}>${body}</r:${operation.request}></s:Body></s:Envelope>`
  );
}

/** The body of a SOAP envelope, or `undefined` if the text is anything else. */
export function readBody(text: string): XmlElement | undefined {
  const root = tryParse(text) ?? tryParse(repair(text));
  return root?.name === 'Envelope' ? child(root, 'Body') : undefined;
}

export function readFault(body: XmlElement | undefined): (Fault & { readonly code: string }) | undefined {
  const fault = child(body, 'Fault');
  if (!fault) return undefined;
  return { code: child(fault, 'faultcode')?.text ?? '', ...splitFault(child(fault, 'faultstring')?.text ?? '') };
}

/** Finds the number in `ERROR (302): …` or `ARERR [302] …`. The first form's word may be translated. */
export function splitFault(text: string): Fault {
  const match = /\b(?:ERROR|ARERR) ?[([](\d+)[)\]]:?/.exec(text) ?? /^\s*\p{L}+ ?\((\d+)\) ?:/u.exec(text);
  if (!match) return { text };
  return { number: Number(match[1]), text: match.index === 0 ? text.slice(match[0].length) : text };
}

/** The children of an element, as texts. Nil wins over the text, which is then only the schema's default. */
export function readValues(parent: XmlElement): Record<string, string | null> {
  return Object.fromEntries(parent.children.map(({ name, nil, text }) => [name, nil ? null : text]));
}

/** The entries of a list. The WSDL is no guide here: some declare an entry as a string, some add a wrapper. */
export function readEntries(result: XmlElement): XmlElement[] {
  return result.children.flatMap((element) => (element.name === 'getListValues' ? element : readEntries(element)));
}

function tryParse(text: string): XmlElement | undefined {
  try {
    return parseXml(text);
  } catch {
    return undefined;
  }
}

/**
 * Java servers write a control character as it is, and an emoji as references to its two surrogates. Neither is XML,
 * but one such character in one incident must not make a whole list unreadable.
 */
function repair(text: string): string {
  const resolved = text.replace(/&#(x[\da-f]{1,4}|\d{1,5});/gi, (reference, digits: string) => {
    const code = Number(`0${digits}`);
    return code > 0xffff || dropForbidden(String.fromCharCode(code)) ? reference : String.fromCharCode(code);
  });
  return dropForbidden(resolved);
}

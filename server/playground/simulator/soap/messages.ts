import { ENVELOPE_NS, escapeXml, INSTANCE_NS, type XmlElement } from '../../../remedy/soap/xml.js';
import { type Fields, Refusal } from '../form.js';
import type { Answer } from '../trouble.js';
import { type ElementSpec, isDate, type OperationSpec } from './services.js';

const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/;
const BAD_REQUEST = 8962;
/** The mid tier spells its own errors in one way and the server's in another. */
const MID_TIER_ERRORS = new Set([90, 91, 92, 93, 94, 149]);

/** The values of a request's elements, which must follow the schema. An omitted element has no entry. */
export function readInput(parent: XmlElement, specs: readonly ElementSpec[]): Fields {
  const values: Fields = {};
  let position = 0;
  for (const spec of specs) {
    const element = parent.children[position];
    if (element?.name === spec.name && element.namespace === parent.namespace) {
      values[spec.name] = valueOf(element, spec);
      position++;
    } else if (!spec.optional) {
      const found = element ? `, found ${element.name}` : '';
      throw new Refusal(BAD_REQUEST, `A required element is missing or out of order; expected ${spec.name}${found}`);
    }
  }
  const extra = parent.children[position];
  if (extra) throw new Refusal(BAD_REQUEST, `An element is unknown or out of order; ${extra.name}`);
  return values;
}

function valueOf({ name, nil, text, children }: XmlElement, spec: ElementSpec): string | null {
  if (children.length > 0) throw new Refusal(BAD_REQUEST, `The element must hold only text; ${name}`);
  if (nil && !spec.nillable) throw new Refusal(BAD_REQUEST, `The element cannot be nil; ${name}`);
  if (nil) return null;
  if (text === '') return spec.default ?? null;
  if (isDate(name) && !DATE_TIME.test(text)) throw new Refusal(BAD_REQUEST, `The value is not a date; ${name}`);
  return text;
}

export function writeResult(service: string, operation: OperationSpec, entries: readonly Readonly<Fields>[]): Answer {
  const { name, output, entryPath = [] } = operation;
  const wrap = (content: string, tag: string): string => `<ns0:${tag}>${content}</ns0:${tag}>`;
  const rows = entries.map((entry) => entryPath.slice(-1).reduce(wrap, writeValues(output, entry)));
  const content = entryPath.slice(0, -1).reduceRight(wrap, rows.join(''));
  return envelope(200, `<ns0:${name}Response xmlns:ns0="urn:${service}">${content}</ns0:${name}Response>`);
}

export function writeFault({ number, message }: Refusal, code = 'Server.userException'): Answer {
  const label = number === undefined ? '' : MID_TIER_ERRORS.has(number) ? `ARERR [${number}] ` : `ERROR (${number}): `;
  const fault = `<faultcode>soapenv:${code}</faultcode><faultstring>${escapeXml(label + message)}</faultstring>`;
  return envelope(500, `<soapenv:Fault>${fault}</soapenv:Fault>`);
}

function writeValues(specs: readonly ElementSpec[], values: Readonly<Fields>): string {
  let xml = '';
  for (const { name, nillable, default: preset = '' } of specs) {
    const value = values[name];
    if (value) xml += `<ns0:${name}>${escapeXml(value)}</ns0:${name}>`;
    // Remedy writes an element's default even where it is nil.
    else xml += nillable ? `<ns0:${name} xsi:nil="true">${preset}</ns0:${name}>` : `<ns0:${name}/>`;
  }
  return xml;
}

function envelope(status: number, content: string): Answer {
  return {
    status,
    headers: { 'content-type': 'text/xml; charset=utf-8' },
    body:
      `<?xml version="1.0" encoding="UTF-8"?><soapenv:Envelope xmlns:soapenv="${ENVELOPE_NS}" ` +
      `xmlns:xsi="${INSTANCE_NS}"><soapenv:Body>${content}</soapenv:Body></soapenv:Envelope>`,
  };
}

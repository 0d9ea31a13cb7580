// What the REST API's replies hold. Each reader gives `undefined` for a text of any other shape.
import type { Fault } from '../classify.js';
import type { Page } from '../reading.js';
import type { Length } from '../remedy.js';

/** An entry's values as texts, by the form's own names. */
export type Values = Readonly<Record<string, string | null>>;

export interface ListedField {
  readonly name: string;
  /** For a selection field. */
  readonly allowed?: readonly string[];
  readonly required?: boolean;
  readonly length?: Length;
}

export function readEntry(text: string): Values | undefined {
  return valuesOf(parse(text));
}

/** The link to the next page is taken only as a sign: servers put their internal address there. */
export function readPage(text: string): Page<Values> | undefined {
  const list = parse(text);
  if (!isObject(list) || !Array.isArray(list.entries)) return undefined;
  const entries = list.entries.map(valuesOf);
  if (!entries.every((values) => values !== undefined)) return undefined;
  return { entries, more: isObject(list._links) && Boolean(list._links.next) };
}

/** Warnings and notes may come before the error. */
export function readFault(text: string): Fault | undefined {
  const messages = [parse(text)]
    .flat()
    .filter(isObject)
    .filter((each) => 'messageType' in each);
  const error = messages.find(({ messageType }) => messageType === 'ERROR' || messageType === 'FATAL') ?? messages[0];
  if (!error) return undefined;
  return {
    number: Number(error.messageNumber) || undefined,
    text: [error.messageText, error.messageAppendedText].filter((part) => part && typeof part === 'string').join('; '),
  };
}

export function readFieldList(text: string): ListedField[] | undefined {
  const list = parse(text);
  if (!Array.isArray(list)) return undefined;
  const fields = list.filter(isObject).flatMap((field) => {
    const { name, datatype, limit, field_option: option, default_value: preset } = field;
    if (typeof name !== 'string') return [];
    return {
      name,
      allowed: /enum|selection/i.test(String(datatype)) ? selectionValues(limit) : undefined,
      required: /^required$/i.test(String(option)) && (preset ?? '') === '',
      length: lengthOf({ ...field, ...(isObject(limit) && limit) }),
    };
  });
  return fields.length > 0 ? fields : undefined;
}

/** A length of 0 means any. */
function lengthOf({ max_length: max, length_units: units }: Record<string, unknown>): Length | undefined {
  return Number(max) > 0
    ? { max: Number(max), unit: /^char/i.test(String(units)) ? 'characters' : 'bytes' }
    : undefined;
}

/** No recorded reply shows how these are laid out. Where they are not plainly a list of names, Remedy is left to judge. */
function selectionValues(limit: unknown): string[] | undefined {
  const [items, ...others] = isObject(limit) ? Object.values(limit).filter((each) => Array.isArray(each)) : [];
  if (!items?.length || others.length > 0) return undefined;
  const names = items.map((item: unknown) =>
    isObject(item) ? (item.itemName ?? item.enumItemName ?? item.name) : item,
  );
  return names.every((name) => typeof name === 'string') ? names : undefined;
}

function valuesOf(entry: unknown): Values | undefined {
  if (!isObject(entry) || !isObject(entry.values)) return undefined;
  const asText = (value: unknown): string | null =>
    value === null || typeof value === 'string' ? value : JSON.stringify(value);
  return Object.fromEntries(Object.entries(entry.values).map(([name, value]) => [name, asText(value)]));
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

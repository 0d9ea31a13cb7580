import { Ajv, type ErrorObject } from 'ajv';
import { readSchema, type Schema } from '../config/yamlDocument.js';
import { Refusal } from './limits.js';

const ajv = new Ajv({ verbose: true, allowUnionTypes: true, strict: false }).addSchema(
  readSchema('protocol'),
  'protocol',
);
const LARGEST_ID = 2n ** 64n - 1n;

/** Checks `value` against one of the definitions in schema/protocol.schema.json. */
export function checked<T>(definition: string, value: unknown, name = 'The request'): T {
  if (ajv.validate(`protocol#/definitions/${definition}`, value)) return value as T;
  throw new Refusal((ajv.errors ?? []).map((error) => describe(error, name)).join(' '));
}

/** An ID in the form in which the database gives it. */
export function checkedId(value: unknown): string {
  const id = BigInt(checked<string | number>('id', value, 'The ID'));
  if (id > LARGEST_ID) throw new Refusal('The ID has more than 64 bits.');
  return String(id);
}

function describe({ instancePath, keyword, params, message, parentSchema }: ErrorObject, root: string): string {
  const name = instancePath ? `"${instancePath.slice(1)}"` : root;
  const { title } = parentSchema as Schema;
  if (keyword === 'required') return `${name} lacks "${String(params.missingProperty)}".`;
  if (keyword === 'maxItems') return `${name} holds more than the limit of ${String(params.limit)} entries.`;
  return title ? `${name} must be ${title}.` : `${name} ${message}.`;
}

import { Ajv, type ErrorObject } from 'ajv';
import { isScalar, visit } from 'yaml';
import { unique } from '../util/collections.js';
import { UserError } from '../util/errors.js';
import { packageText } from '../util/packageFiles.js';
import { suggestion } from '../util/text.js';
import { parseSyntax, QUOTE_HINT, type YamlSyntax } from './yamlSyntax.js';
import { expand, offsetOf } from './yamlValue.js';

export type Path = readonly (string | number)[];

/** A YAML file whose scalars are all texts: the schema, not YAML's guess, says what `007` or `no` means. */
export interface YamlDocument {
  readonly value: unknown;
  /** `file:line` of the value at `path`, or of its nearest parent. */
  origin(path: Path): string;
  /** Every value that follows a key, as it stands in the file. */
  written(): Written[];
  readonly syntax: YamlSyntax;
}

export interface Written {
  readonly key: string;
  readonly value: string;
  readonly origin: string;
  /** It has no quotes and is no block, so YAML ends it at a comment. */
  readonly plain: boolean;
  /** What follows it on its line. */
  readonly rest: string;
}

export interface Schema {
  readonly $ref?: string;
  readonly type?: string | string[];
  readonly title?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: unknown[];
  readonly required?: string[];
  readonly properties?: Record<string, Schema>;
  readonly additionalProperties?: Schema | boolean;
  readonly items?: Schema;
  readonly allOf?: Schema[];
  readonly definitions?: Record<string, Schema>;
}

export function parseYaml(text: string, file: string): YamlDocument {
  const syntax = parseSyntax(text, file);
  const tree = expand(syntax);
  return {
    value: tree.value,
    origin: (path) => syntax.at(offsetOf(tree, path)),
    written: () => writtenIn(syntax),
    syntax,
  };
}

function writtenIn({ document, source, at }: YamlSyntax): Written[] {
  const found: Written[] = [];
  visit(document, {
    Pair(_index, { key, value }) {
      if (!isScalar(key) || !isScalar(value) || !value.range) return;
      const [start, end] = value.range;
      const lineEnd = source.indexOf('\n', end);
      found.push({
        ...{ key: String(key.value), value: typeof value.value === 'string' ? value.value : '' },
        ...{ origin: at(start), plain: value.type === 'PLAIN' },
        rest: source.slice(end, lineEnd < 0 ? undefined : lineEnd),
      });
    },
  });
  return found;
}

export function readSchema(name: string): Schema {
  return JSON.parse(packageText(`schema/${name}.schema.json`)) as Schema;
}

// A schema is used once in most runs, so compiling it quickly counts for more than quick checks.
const QUICK_TO_COMPILE = { validateSchema: false, meta: false, code: { optimize: false } } as const;

const ajv = new Ajv({
  ...QUICK_TO_COMPILE,
  allErrors: true,
  verbose: true,
  useDefaults: true,
  allowUnionTypes: true,
  strict: false,
});

/** The document's value, typed and completed with defaults as the schema says. */
export function validate<T>(document: YamlDocument, schemaName: 'rules' | 'config'): T {
  if (!ajv.getSchema(schemaName)) ajv.addSchema(readSchema(schemaName), schemaName);
  const schema = ajv.getSchema(schemaName)?.schema as Schema;
  const value = convert(document.value, schema, schema);
  if (ajv.validate(schemaName, value)) return value as T;
  const errors = (ajv.errors ?? []).filter(({ keyword }) => keyword !== 'if');
  // A misspelt key is also a missing one, and the first message is the one that helps.
  const unknownKeys = errors.filter(({ keyword }) => keyword === 'additionalProperties');
  const shown = (unknownKeys.length > 0 ? unknownKeys : errors).map((error) => describeError(error, document));
  throw new UserError(unique(shown).slice(0, 10).join('\n'));
}

export function resolveSchema(schema: Schema, root: Schema): Schema {
  const { $ref, allOf, ...own } = schema;
  const target = $ref ? root.definitions?.[$ref.replace('#/definitions/', '')] : allOf?.[0];
  return target ? { ...resolveSchema(target, root), ...own } : own;
}

function convert(value: unknown, unresolved: Schema | boolean | undefined, root: Schema): unknown {
  if (typeof unresolved !== 'object') return value;
  const schema = resolveSchema(unresolved, root);
  const takes = (type: string): boolean => [schema.type].flat().includes(type);
  if (Array.isArray(value)) {
    const [only] = value as unknown[];
    if (takes('string') && !takes('array') && value.length === 1 && typeof only === 'string') return `[${only}]`;
    return value.map((item) => convert(item, schema.items, root));
  }
  if (value !== null && typeof value === 'object') {
    const entries = Object.entries(value).map(([key, item]) => {
      return [key, convert(item, schema.properties?.[key] ?? schema.additionalProperties, root)];
    });
    return Object.fromEntries(entries);
  }
  const text = typeof value === 'string' ? value : '';
  if (takes('string')) return text;
  if (takes('boolean') && /^(true|yes|on|false|no|off)$/i.test(text)) return /^(true|yes|on)$/i.test(text);
  if (takes('integer') && /^-?\d+$/.test(text)) return Number(text);
  if (/^(|~|null)$/.test(text)) return takes('object') ? {} : takes('array') ? [] : text;
  return text;
}

const TYPE_NAMES: Record<string, string> = {
  string: 'a text',
  integer: 'a whole number',
  boolean: 'true or false',
  object: 'a set of "key: value" lines',
  array: 'a list',
};

// No message quotes a free text: it might be a secret.
function describeError(error: ErrorObject, document: YamlDocument): string {
  const path = error.instancePath.split('/').slice(1);
  const steps = path.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  const name = steps.join('.') || 'The file';
  const params = error.params as Record<string, string | undefined>;
  const schema = error.parentSchema as Schema;
  const where = document.origin(steps);
  switch (error.keyword) {
    case 'additionalProperties': {
      const key = params.additionalProperty ?? '';
      const known = Object.keys(schema.properties ?? {});
      const hint = suggestion(key, known) || ` Known keys: ${known.join(', ')}.`;
      return `${document.origin([...steps, key])}: Unknown key "${[...steps, key].join('.')}".${hint}`;
    }
    case 'required':
      return `${where}: "${[...steps, params.missingProperty].join('.')}" is missing. Add it.`;
    case 'enum': {
      const allowed = (schema.enum ?? []).map(String);
      const whole = typeof error.data === 'string' ? error.data : JSON.stringify(error.data);
      // What follows a colon is the value of a key that has run into this one.
      const given = whole.replace(/:.+/s, ':…');
      return `${where}: ${name} cannot be "${given}".${suggestion(given, allowed)} Allowed: ${allowed.join(', ')}.`;
    }
    case 'type': {
      const types = [schema.type ?? []].flat();
      const hint = types.includes('string') ? ` ${QUOTE_HINT}` : '';
      return `${where}: ${name} must be ${types.map((type) => TYPE_NAMES[type] ?? type).join(' or ')}.${hint}`;
    }
    case 'pattern':
      return `${where}: ${name} must be ${schema.title ?? `of the form ${params.pattern}`}.`;
    default:
      return `${where}: ${name} ${error.message}.`;
  }
}

// Writes the files that follow from others. With --check it changes nothing, and fails where one is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { compile, type JSONSchema } from 'json-schema-to-typescript';
import { stringify } from 'yaml';
import { readSchema, resolveSchema, type Schema } from '../server/config/yamlDocument.js';
import { packagePath, packageText } from '../server/util/packageFiles.js';
import { mediaTypeImport } from '../server/zabbix/mediaTypeDefinition.js';

const root = readSchema('config');
const TYPES: Record<string, string> = {
  string: 'text',
  integer: 'number',
  boolean: 'boolean',
  object: 'section',
  array: 'list',
};

/** The schema as it holds after validation, when every default is filled in. */
function completed(unresolved: Schema): Schema {
  const { properties, items, ...schema } = resolveSchema(unresolved, root);
  const entries = Object.entries(properties ?? {});
  const defaulted = entries.filter(([, property]) => 'default' in property).map(([name]) => name);
  return {
    ...schema,
    title: undefined,
    ...(items && { items: completed(items) }),
    ...(properties && {
      properties: Object.fromEntries(entries.map(([name, property]) => [name, completed(property)])),
      required: [...(schema.required ?? []), ...defaulted],
    }),
  };
}

function rows(parent: Schema, path: string): string[] {
  return Object.entries(parent.properties ?? {}).flatMap(([name, unresolved]) => {
    const schema = resolveSchema(unresolved, root);
    const key = path ? `${path}.${name}` : name;
    const type =
      schema.enum?.map((value) => `\`${value}\``).join(', ') ??
      unresolved.allOf?.[0].$ref?.split('/').at(-1) ??
      TYPES[String(schema.type)];
    const given =
      schema.default === undefined || schema.properties
        ? ''
        : schema.default === ''
          ? 'empty'
          : `\`${schema.default}\``;
    const row = `| \`${key}\` | ${type} | ${parent.required?.includes(name) ? 'required' : given} | ${schema.description} |`;
    return path || !schema.properties ? [row, ...rows(schema, key)] : rows(schema, key);
  });
}

/** The page as it is, with its table of keys made anew. */
function reference(page: string): string {
  const table = ['| Key | Type | Default | Meaning |', '|---|---|---|---|', ...rows(root, '')].join('\n');
  return packageText(page).replace(/(<!-- Follows from .*-->\n)[^]*/, (_, mark: string) => `${mark}\n${table}\n`);
}

const files: Record<string, string> = {
  'server/config/config.generated.ts': await compile(completed(root) as JSONSchema, 'ConfigFile', {
    bannerComment: '// Follows from schema/config.schema.json: run `npm run generate`.',
  }),
  'docs/configuration.md': reference('docs/configuration.md'),
  'mediatype/remedy-service.yaml': stringify(mediaTypeImport(), { lineWidth: 0, version: '1.1' }),
};

for (const [name, text] of Object.entries(files)) {
  const path = packagePath(name);
  if (!process.argv.includes('--check')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    console.error(`${name} is out of date. Run: npm run generate`);
    process.exitCode = 1;
  }
}

// Writes the files that follow from others. With --check it changes nothing, and fails where one is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { compile, type JSONSchema } from 'json-schema-to-typescript';
import { stringify } from 'yaml';
import { readSchema, resolveSchema, type Schema } from '../server/config/yamlDocument.js';
import { packagePath } from '../server/util/packageFiles.js';

const root = readSchema('config');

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

const { mediaTypeImport } = await import('../server/zabbix/mediaTypeDefinition.js');
const files: Record<string, string> = {
  'server/config/config.generated.ts': await compile(completed(root) as JSONSchema, 'ConfigFile', {
    bannerComment: '// Follows from schema/config.schema.json: run `npm run generate`.',
  }),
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

import { stringify } from 'yaml';
import { readSchema, resolveSchema, type Schema } from '../config/yamlDocument.js';

type Values = Readonly<Record<string, unknown>>;

const WIDTH = 110;
const HEADER =
  '# zabbix-remedy. Texts may hold ${NAME} for an environment variable. After a change, restart the bridge.';

/** A configuration file with these values. Every other key is there too, commented out, with its description. */
export function configText(values: Values): string {
  const root = readSchema('config');
  const lines = (parent: Schema, given: Values | undefined, indent: string): string[] =>
    Object.entries(parent.properties ?? {}).flatMap(([name, unresolved]) => {
      const schema = resolveSchema(unresolved, root);
      const value = given?.[name];
      const key = `${indent}${value === undefined && !(schema.properties && schema.default) ? '# ' : ''}${name}:`;
      const head = [...(indent ? [] : ['']), ...comment(schema.description ?? '', indent)];
      if (schema.properties) return [...head, key, ...lines(schema, value as Values | undefined, `${indent}  `)];
      if (typeof value === 'object' && value !== null) {
        return [
          ...head,
          key,
          ...Object.entries(value).map(([each, text]) => `${indent}  ${scalar(each)}: ${scalar(text)}`),
        ];
      }
      const shown = value ?? schema.default;
      return [...head, shown === undefined ? key : `${key} ${scalar(shown)}`];
    });
  return `${[HEADER, ...lines(root, values, '')].join('\n')}\n`;
}

function comment(text: string, indent: string): string[] {
  return (text.match(new RegExp(`\\S.{0,${WIDTH}}(?=\\s|$)`, 'g')) ?? []).map((line) => `${indent}## ${line}`);
}

// A whole ${NAME} is meant for the environment. Inside any other text, such as a password, it is just text.
function scalar(value: unknown): string {
  if (typeof value !== 'string') return String(value);
  const text = /^\$\{\w+\}$/.test(value) ? value : value.replace(/\$\{[A-Za-z_]\w*\}/g, '$$$&');
  return stringify(text, { lineWidth: 0, blockQuote: false }).trimEnd();
}

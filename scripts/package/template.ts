import { NODE_VERSION } from '../../server/playground/sandbox/node.js';
import { packageText } from '../../server/util/packageFiles.js';

const COMMON: Record<string, string> = {
  node: NODE_VERSION,
  maintainer: 'zabbix-remedy <zabbix-remedy@example.org>',
  description: packageText('packaging/description').trimEnd(),
  lifecycle: packageText('packaging/lifecycle.sh').trimEnd(),
};

/** A file of `packaging/`, with each `{{name}}` filled in. */
export function filled(file: string, values: Readonly<Record<string, string>> = {}): string {
  return packageText(`packaging/${file}`).replace(/\{\{(\w+)\}\}/g, (_, name: string) => {
    const value = values[name] ?? COMMON[name];
    if (value === undefined) throw new Error(`packaging/${file} asks for {{${name}}}, which has no value.`);
    return value;
  });
}

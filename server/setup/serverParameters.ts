// Reads zabbix_server.conf as the Zabbix server does.
import { isUtf8 } from 'node:buffer';
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { readBytes } from '../config/textFile.js';
import { messageOf, UserError } from '../util/errors.js';

const INCLUDE_DEPTH = 10;
/** Matched against bytes, so that a comment in another code page does no harm. */
const PARAMETER = /^(?:\xEF\xBB\xBF)?[ \t]*(DB\w+|Include)[ \t]*=(.*)/;

/** The parameters whose names start with `DB`. */
export function databaseParameters(file: string, env: NodeJS.ProcessEnv): Record<string, string> {
  const parameters: Record<string, string> = {};
  const unset: string[] = [];

  const read = (path: string, depth: number): void => {
    if (depth > INCLUDE_DEPTH) throw new UserError(`The includes of ${file} are nested too deep, at ${path}.`);
    for (const { name, text, where } of linesOf(path)) {
      const variable = /^\$\{([A-Za-z_]\w*)\}$/.exec(text)?.[1];
      const value = variable ? env[variable] : text;
      if (value === undefined) unset.push(`${name} uses ${variable} (${where})`);
      else if (variable && value === '') continue;
      else if (name !== 'Include') parameters[name] = value;
      // A relative path starts at the main file, also in an included one.
      else for (const next of included(resolve(dirname(file), value), where)) read(next, depth + 1);
    }
  };
  read(file, 0);

  if (unset.length === 0) return parameters;
  throw new UserError(
    `The Zabbix server takes settings from environment variables that are not set here: ${unset.join(', ')}. ` +
      'Set them as the server has them, empty where it has none, or give --database.',
  );
}

function linesOf(path: string): { name: string; text: string; where: string }[] {
  const lines = readBytes(path).toString('latin1').split('\n');
  return lines.flatMap((line, at) => {
    const [, name, value = ''] = PARAMETER.exec(line) ?? [];
    if (!name) return [];
    const [bytes, where] = [Buffer.from(value, 'latin1'), `${path}:${at + 1}`];
    if (!isUtf8(bytes))
      throw new UserError(`${where}: ${name} is not in UTF-8. Save the file as UTF-8, or give --database.`);
    return [{ name, text: bytes.toString().replace(/^[ \t]+|[ \t]+$/g, ''), where }];
  });
}

/** A file, a folder, or a name with `*` in it. Only a pattern may match nothing. */
function included(path: string, where: string): string[] {
  try {
    const isPattern = basename(path).includes('*');
    if (!isPattern && !statSync(path).isDirectory()) return [path];
    const [folder, pattern] = isPattern ? [dirname(path), basename(path)] : [path, '*'];
    const matcher = new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`);
    const names = readdirSync(folder).filter((name) => matcher.test(name));
    const paths = names.sort().map((name) => join(folder, name));
    return paths.filter((candidate) => statSync(candidate).isFile());
  } catch (error) {
    throw new UserError(`${where}: cannot include ${path}: ${messageOf(error)}`);
  }
}

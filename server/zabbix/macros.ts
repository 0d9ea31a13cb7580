import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';

interface Macro {
  macro: string;
  value: string;
  type: number;
}

const MACRO = /\{\$([A-Z0-9_.]+)(?::\s*(?:"((?:[^"\\]|\\.)*)"\s*|([^}]*)))?\}/g;
const VAULT = 2;

export class MacroError extends Error {}
export class VaultMacro extends MacroError {}

export function hasMacros(text: string): boolean {
  return text.search(MACRO) >= 0;
}

/** Fills in user macros as Zabbix does: the host's own, then its templates' level by level, then the global ones. */
export async function expandMacros(sql: Sql, text: string, hostid?: string): Promise<string> {
  if (!hasMacros(text)) return text;
  const defined: Macro[] = [];
  for (let level = ids(hostid ? [hostid] : []); level.length > 0;) {
    const macros = 'SELECT macro, value, type FROM hostmacro WHERE hostid IN (?) ORDER BY hostid';
    defined.push(...(await rowsIn<Macro>(sql, macros, level)));
    const templates = 'SELECT templateid FROM hosts_templates WHERE hostid IN (?)';
    level = ids((await rowsIn<{ templateid: string }>(sql, templates, level)).map(({ templateid }) => templateid));
  }
  defined.push(...(await sql.rows<Macro>('SELECT macro, value, type FROM globalmacro')));

  return text.replace(MACRO, (used: string, name: string) => {
    const found =
      defined.find(({ macro }) => canonical(macro) === canonical(used)) ??
      defined.find(({ macro }) => macro === `{$${name}}`);
    if (!found) throw new MacroError(`it uses a user macro that is not defined${hostid ? '' : ' globally'}`);
    if (found.type === VAULT) throw new VaultMacro('it uses a vault macro, which only the Zabbix server can read');
    return found.value;
  });
}

function canonical(macro: string): string {
  return macro.replace(MACRO, (_, name: string, quoted?: string, bare?: string) => {
    return JSON.stringify([name, quoted?.replaceAll('\\"', '"') ?? bare]);
  });
}

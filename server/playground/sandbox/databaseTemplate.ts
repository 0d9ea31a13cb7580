import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Unpacked } from './bundle.js';
import { cached, type Progress } from './cache.js';
import type { Engine } from './engine.js';
import type { ZabbixVersion } from './system.js';
import { tempFolder } from './tempFolder.js';

// The stock host polls whatever listens on the agent's port, and the map widget loads tiles from the Internet.
const OFFLINE = `
UPDATE hosts SET status = 1 WHERE host = 'Zabbix server';
DELETE FROM widget WHERE type = 'geomap';
`;

/** The tables of Zabbix's stock hosts, templates, maps and dashboards. They are nearly all of a new database. */
const STOCK_CONTENT =
  /^(host|hgset|group_prototype|interface|valuemap|item|optemplate|trigger|functions|graphs|sysmap|lld_|http|dashboard|widget)/;

function withoutStockContent(data: string): string {
  const statements = data.split(/^(?=INSERT INTO |COMMIT;)/m);
  return statements.filter((text) => !STOCK_CONTENT.test(/^INSERT INTO `?(\w+)/.exec(text)?.[1] ?? '')).join('');
}

/** A data folder with Zabbix's schema, for each sandbox to copy. Its accounts have no passwords yet. */
export async function databaseTemplate(
  engine: Engine,
  { version, lean = false }: { version: ZabbixVersion; lean?: boolean },
  { database, zabbix }: { database: Unpacked; zabbix: Unpacked },
  progress?: Progress,
): Promise<string> {
  const build = async (target: string): Promise<string[]> => {
    progress?.(`Loading the Zabbix ${version} schema into ${engine.title} (first run only)`);
    const dumps = join(zabbix.root, `usr/share/zabbix-server-${engine.zabbixBuild}`);
    const read = async (name: string): Promise<string> =>
      gunzipSync(await readFile(join(dumps, `${name}.sql.gz`))).toString();
    const content = lean ? [withoutStockContent(await read('data'))] : [await read('images'), await read('data')];
    const script = [await read('schema'), ...content, OFFLINE].join('\n');
    const temp = await tempFolder();
    await engine.load(database, script, join(target, 'data'), temp.path).finally(() => temp.remove());
    return [];
  };
  const recipe = [database.root, zabbix.root, OFFLINE, ...(lean ? [STOCK_CONTENT.source] : [])];
  const entry = { name: `database-${version}`, recipe, build };
  return join(await cached(entry, progress), 'data');
}

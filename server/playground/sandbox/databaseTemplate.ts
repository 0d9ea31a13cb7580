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

/** A data folder with Zabbix's schema, for each sandbox to copy. Its accounts have no passwords yet. */
export async function databaseTemplate(
  engine: Engine,
  version: ZabbixVersion,
  { database, zabbix }: { database: Unpacked; zabbix: Unpacked },
  progress?: Progress,
): Promise<string> {
  const build = async (target: string): Promise<string[]> => {
    progress?.(`Loading the Zabbix ${version} schema into ${engine.title} (first run only)`);
    const dumps = join(zabbix.root, `usr/share/zabbix-server-${engine.zabbixBuild}`);
    const parts = await Promise.all(
      ['schema', 'images', 'data'].map((name) => readFile(join(dumps, `${name}.sql.gz`))),
    );
    const script = [...parts.map((part) => gunzipSync(part).toString()), OFFLINE].join('\n');
    const temp = await tempFolder();
    await engine.load(database, script, join(target, 'data'), temp.path).finally(() => temp.remove());
    return [];
  };
  const entry = { name: `database-${version}`, recipe: [database.root, zabbix.root, OFFLINE], build };
  return join(await cached(entry, progress), 'data');
}

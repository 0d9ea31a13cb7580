import { mkdir, readFile, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Unpacked } from './bundle.js';
import { cached, type Progress } from './cache.js';
import { AS_THIS_USER, Mariadb } from './mariadb.js';
import { run } from './processes.js';
import { SCHEMA_PATH } from './recipes.js';
import type { ZabbixVersion } from './system.js';
import { tempFolder } from './tempFolder.js';

const BEFORE_SCHEMA = `
DELETE FROM mysql.global_priv WHERE Host <> 'localhost' OR User NOT IN ('root', 'mariadb.sys');
CREATE DATABASE zabbix CHARACTER SET utf8mb4 COLLATE utf8mb4_bin;
USE zabbix;
`;

// The stock host polls whatever listens on the agent's port, and the map widget loads tiles from the Internet.
// Without fresh statistics MariaDB takes the tables for empty, and some of Zabbix's queries then run for minutes.
const AFTER_SCHEMA = `
UPDATE hosts SET status = 1 WHERE host = 'Zabbix server';
DELETE FROM widget WHERE type = 'geomap';
COMMIT;
SET @tables = (SELECT GROUP_CONCAT(table_name) FROM information_schema.tables WHERE table_schema = 'zabbix');
EXECUTE IMMEDIATE CONCAT('ANALYZE TABLE ', @tables);
`;

async function createSystemTables(mariadb: Unpacked, dataDir: string, tempDir: string): Promise<void> {
  // The script splits paths at blanks, which a home folder may have, so it is given links.
  const links = { base: join(tempDir, 'usr'), data: join(tempDir, 'data') };
  await mkdir(dataDir, { mode: 0o700 });
  await symlink(join(mariadb.root, 'usr'), links.base);
  await symlink(dataDir, links.data);
  await run(mariadb.program('mariadb-install-db'), [
    '--no-defaults',
    ...AS_THIS_USER,
    `--basedir=${links.base}`,
    `--datadir=${links.data}`,
    `--tmpdir=${tempDir}`,
    '--auth-root-authentication-method=normal',
    '--skip-test-db',
    '--skip-name-resolve',
  ]);
}

async function load(mariadb: Unpacked, zabbix: Unpacked, dataDir: string): Promise<void> {
  const dumps = await Promise.all(
    ['schema', 'images', 'data'].map((name) => readFile(join(zabbix.root, SCHEMA_PATH, `${name}.sql.gz`))),
  );
  const script = [BEFORE_SCHEMA, ...dumps.map((dump) => gunzipSync(dump).toString()), AFTER_SCHEMA].join('\n');
  const temp = await tempFolder();
  const server = new Mariadb({
    mariadb,
    dir: temp.path,
    dataDir,
    rootPassword: '',
    // An interrupted load is thrown away, so it need not be durable.
    args: ['--skip-networking', '--innodb-flush-log-at-trx-commit=0', '--innodb-doublewrite=0', '--debug-no-sync'],
  });
  try {
    await createSystemTables(mariadb, dataDir, temp.path);
    await server.start();
    const client = ['--no-defaults', `--socket=${server.socket}`, '--protocol=socket', '--user=root', '--password='];
    await run(mariadb.program('mariadb'), [...client, '--default-character-set=utf8mb4'], { input: script });
  } finally {
    await server.stop('SIGTERM');
    await temp.remove();
  }
}

/** A MariaDB data folder with Zabbix's schema, for each sandbox to copy. Its root account has no password yet. */
export async function databaseTemplate(
  version: ZabbixVersion,
  { mariadb, zabbix }: { mariadb: Unpacked; zabbix: Unpacked },
  progress?: Progress,
): Promise<string> {
  const folder = await cached(
    {
      name: `database-${version}`,
      recipe: [mariadb.root, zabbix.root, BEFORE_SCHEMA, AFTER_SCHEMA],
      async build(target) {
        progress?.(`Loading the Zabbix ${version} schema (first run only)`);
        await load(mariadb, zabbix, join(target, 'data'));
        return [];
      },
    },
    progress,
  );
  return join(folder, 'data');
}

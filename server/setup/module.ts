import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/config.js';
import { formatAddress, parseAddress, reachable } from '../util/address.js';
import { digest } from '../util/digest.js';
import { parseDuration } from '../util/duration.js';
import { messageOf, UserError } from '../util/errors.js';
import { packagePath, packageVersion } from '../util/packageFiles.js';
import type { ZabbixApi } from '../zabbix/api.js';
import type { Change } from './change.js';

export const MODULE_ID = 'remedy';
const USUAL_FRONTEND_DIRS = [
  '/usr/share/zabbix',
  '/usr/share/webapps/zabbix',
  '/var/www/html/zabbix',
  '/var/www/zabbix',
  '/srv/www/htdocs/zabbix',
];

/** Texts by relative path. */
type Files = Record<string, string>;

type ManifestVersion = 1 | 2;

export interface RegisteredModule {
  readonly moduleid: string;
  readonly status: string;
  readonly config: { readonly bridges?: string[]; readonly timeout?: number };
}

export async function findModule(api: ZabbixApi): Promise<RegisteredModule | undefined> {
  return (await api.call<RegisteredModule[]>('module.get', { output: 'extend', filter: { id: MODULE_ID } }))[0];
}

/** The first of these folders that holds a frontend. From 7.2 on, Zabbix's packages have it in ui. */
export function findFrontend(folders: readonly string[] = USUAL_FRONTEND_DIRS): string | undefined {
  return folders.flatMap((dir) => [dir, join(dir, 'ui')]).find((dir) => existsSync(join(dir, 'zabbix.php')));
}

export function moduleDir(frontendDir: string): string {
  const root = findFrontend([frontendDir]);
  if (!root) {
    throw new UserError(
      `${frontendDir} is not the root of a Zabbix frontend: it has no zabbix.php, and no ui/zabbix.php. ` +
        "Give the folder that the frontend's web server serves, on that machine.",
    );
  }
  return join(root, 'modules', MODULE_ID);
}

export async function moduleChanges(config: Config, api: ZabbixApi, frontendDir: string): Promise<Change[]> {
  const dir = moduleDir(frontendDir);
  const files = moduleFiles(await manifestVersion(api));
  const registered = await findModule(api);
  const changes: Change[] = [];
  if (!existsSync(dir) || !isDeepStrictEqual(readTree(dir), files)) {
    changes.push({
      description: `Put the frontend module in ${dir}`,
      apply: () => Promise.resolve(writeTree(dir, files)),
    });
  }

  const own = formatAddress(reachable(parseAddress(config.listen.media)));
  const listed = registered?.config.bridges;
  const settings = {
    bridges: config.listen.addresses ?? (listed?.includes(own) ? listed : [own]),
    timeout: Math.ceil(parseDuration(config.protocol.timeout) / 1000) + 3,
  };
  if (registered?.status === '1' && isDeepStrictEqual(registered.config, settings)) return changes;
  const relative_path = (await api.atLeast(6, 4)) ? `modules/${MODULE_ID}` : MODULE_ID;
  const apply = (): Promise<unknown> =>
    registered
      ? api.call('module.update', { moduleid: registered.moduleid, status: 1, config: settings })
      : api.call('module.create', { id: MODULE_ID, relative_path, status: 1, config: settings });
  return [
    ...changes,
    { description: `Enable the frontend module, with the bridge at ${settings.bridges.join(', ')}`, apply },
  ];
}

/** Zabbix loads a module only if its manifest is of the one version that it knows. */
export async function manifestVersion(api: ZabbixApi): Promise<ManifestVersion> {
  return (await api.atLeast(6, 4)) ? 2 : 1;
}

/**
 * The assets go in a folder that is named after the whole module. So a browser keeps no old script, and `check` can tell
 * over HTTP which module is installed.
 */
export function moduleAssetsDir(version: ManifestVersion): string {
  return `assets/${digest(String(version), ...shippedFiles().flat()).slice(0, 12)}`;
}

function shippedFiles(): [path: string, text: string][] {
  return Object.entries(readTree(packagePath('mediatype/module'))).filter(([path]) => !path.endsWith('.d.ts'));
}

function moduleFiles(version: ManifestVersion): Files {
  const shipped = shippedFiles();
  const manifest = Object.fromEntries(shipped)['manifest.json'] ?? '';
  const assets = moduleAssetsDir(version);
  const completed = {
    manifest_version: version,
    version: packageVersion(),
    assets_dir: assets,
    ...(JSON.parse(manifest) as object),
  };
  return {
    ...Object.fromEntries(shipped.map(([path, text]) => [path.replace(/^assets/, assets), text])),
    'manifest.json': `${JSON.stringify(completed, null, 2)}\n`,
  };
}

function readTree(root: string): Files {
  const files = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name)).sort();
  return Object.fromEntries(paths.map((path) => [relative(root, path), readFileSync(path, 'utf8')]));
}

// The folder is swapped in whole, and is readable by the web server whatever the umask.
function writeTree(root: string, files: Files): void {
  const fresh = join(dirname(root), `.${MODULE_ID}.new`);
  try {
    rmSync(fresh, { recursive: true, force: true });
    for (const [name, text] of Object.entries(files)) {
      const path = join(fresh, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
      chmodSync(path, 0o644);
      for (let dir = dirname(path); dir.startsWith(fresh); dir = dirname(dir)) chmodSync(dir, 0o755);
    }
    rmSync(root, { recursive: true, force: true });
    renameSync(fresh, root);
  } catch (error) {
    throw new UserError(`Cannot write the module to ${root}: ${messageOf(error)}. Run this as a user who may.`);
  }
}

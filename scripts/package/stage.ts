import { cp, mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Progress } from '../../server/playground/sandbox/cache.js';
import { nodeFolder } from '../../server/playground/sandbox/node.js';
import { run } from '../../server/playground/sandbox/processes.js';
import { packagePath, packageText } from '../../server/util/packageFiles.js';
import { installLibraries, lockedLibraries } from './libraries.js';
import { filled } from './template.js';

const PROGRAM = 'usr/lib/zabbix-remedy';
const NODE = `${PROGRAM}/node/bin/node`;
const COMMAND = 'usr/bin/zabbix-remedy';
export const DOCS = 'usr/share/doc/zabbix-remedy';

/** Writes a file, and makes the folders above it. */
export async function put(file: string, content: string | Buffer, mode = 0o644): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, content, { mode });
}

/** The same files as in the tarball. */
async function addProgram(tree: string, version: string): Promise<void> {
  const listing = await run('npm', ['pack', '--dry-run', '--json', '--ignore-scripts', '--silent'], {
    cwd: packagePath(''),
  });
  const [{ files }] = JSON.parse(listing) as [{ files: { path: string }[] }];
  for (const { path } of files) await cp(packagePath(path), join(tree, PROGRAM, path));
  const manifest = { ...(JSON.parse(packageText('package.json')) as object), version };
  await put(join(tree, PROGRAM, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  await installLibraries(join(tree, PROGRAM));
}

async function addNode(tree: string, progress?: Progress): Promise<void> {
  const folder = await nodeFolder(progress);
  for (const file of ['bin/node', 'LICENSE']) await cp(join(folder, file), join(tree, PROGRAM, 'node', file));
}

async function addService(tree: string): Promise<void> {
  await put(join(tree, COMMAND), filled('zabbix-remedy'));
  // On the PATH, a copy that npm installed would come first.
  const unit = packageText('systemd/zabbix-remedy.service').replace('/usr/bin/env zabbix-remedy', `/${COMMAND}`);
  await put(join(tree, 'usr/lib/systemd/system/zabbix-remedy.service'), unit);
}

async function addDocs(tree: string): Promise<void> {
  const libraries = lockedLibraries().map(({ name, version, license }) => `  ${name} ${version}: ${license}`);
  await put(join(tree, DOCS, 'copyright'), filled('copyright', { libraries: libraries.join('\n') }));
  for (const name of ['README.md', 'docs']) await rename(join(tree, PROGRAM, name), join(tree, DOCS, name));
}

/** Lays out in `tree` the files that both packages install. */
export async function stage(tree: string, version: string, progress?: Progress): Promise<void> {
  await addProgram(tree, version);
  await addNode(tree, progress);
  await addService(tree);
  await addDocs(tree);
  // Modes follow neither the clone's nor the libraries' own.
  await run('chmod', ['-R', 'a-x,u=rwX,go=rX', tree]);
  await run('chmod', ['0755', join(tree, NODE), join(tree, COMMAND)]);
}

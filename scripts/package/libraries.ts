import { copyFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../../server/playground/sandbox/processes.js';
import { packagePath, packageText } from '../../server/util/packageFiles.js';

export interface Library {
  readonly name: string;
  readonly version: string;
  readonly license: string;
}

interface Lock {
  readonly packages: Record<string, { version: string; license?: string; dev?: boolean }>;
}

/** The production dependencies, direct or not. */
export function lockedLibraries(): Library[] {
  const { packages } = JSON.parse(packageText('package-lock.json')) as Lock;
  return Object.entries(packages)
    .filter(([path, { dev }]) => path !== '' && !dev)
    .map(([path, { version, license }]) => {
      if (!license) throw new Error(`${path} names no licence. Find out whether it may be passed on.`);
      return { name: path.replace(/.*node_modules\//, ''), version, license };
    });
}

/** Installs them beside the `package.json` in `folder`. */
export async function installLibraries(folder: string): Promise<void> {
  const lock = join(folder, 'package-lock.json');
  await copyFile(packagePath('package-lock.json'), lock);
  const flags = ['--omit=dev', '--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund', '--prefer-offline'];
  await run('npm', ['ci', ...flags, '--prefix', folder], { cwd: folder });
  await rm(lock);
  // Hidden files are their authors' settings and npm's records, and the web pages load scripts from other sites.
  const unused = ['(', '-name', '.*', '-o', '-name', '*.html', ')'];
  await run('find', ['node_modules', ...unused, '-prune', '-exec', 'rm', '-r', '{}', '+'], { cwd: folder });
}

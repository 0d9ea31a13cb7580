import { mkdtempSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../server/util/packageFiles.js';
import { run } from './cli.js';

const cwd = packagePath('.');

/** False in a tarball or a shallow clone. */
export async function hasCommit(commit: string) {
  return (await run('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd }).catch(() => undefined))?.code === 0;
}

/** Builds an earlier release from the history, with today's dependencies. Returns its folder. */
export async function buildRelease(commit: string) {
  const dir = mkdtempSync(join(tmpdir(), 'release-'));
  symlinkSync(packagePath('node_modules'), join(dir, 'node_modules'));
  const steps = [
    ['git', 'archive', '--output', join(dir, 'source.tar'), commit],
    ['tar', '-xf', join(dir, 'source.tar'), '-C', dir],
    [process.execPath, packagePath('node_modules/typescript/bin/tsc'), '--noCheck', '-p', dir],
  ];
  for (const [command, ...args] of steps) {
    const { code, stdout, stderr } = await run(command, args, { cwd });
    if (code !== 0) throw new Error(`${command} failed: ${stdout}${stderr}`);
  }
  return dir;
}

import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../../server/playground/sandbox/cache.js';
import { packagePath } from '../../server/util/packageFiles.js';
import { run } from './cli.js';

const cwd = packagePath('.');

/** False in a tarball or a shallow clone. */
export async function hasCommit(commit: string) {
  return (await run('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd }).catch(() => undefined))?.code === 0;
}

/** Builds an earlier release from the history, with today's dependencies, unless the cache has it. Returns its folder. */
export function buildRelease(commit: string) {
  const modules = packagePath('node_modules');
  async function build(dir: string) {
    const archive = join(dir, 'source.tar');
    symlinkSync(modules, join(dir, 'node_modules'));
    const steps = [
      ['git', 'archive', '--output', archive, commit],
      ['tar', '-xf', archive, '-C', dir],
      [process.execPath, join(modules, 'typescript/bin/tsc'), '--noCheck', '-p', dir],
    ];
    for (const [command, ...args] of steps) {
      const { code, stdout, stderr } = await run(command, args, { cwd });
      if (code !== 0) throw new Error(`${command} failed: ${stdout}${stderr}`);
    }
    rmSync(archive);
    return [modules];
  }
  return cached({ name: `release-${commit}`, recipe: modules, build });
}

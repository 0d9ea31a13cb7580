import { join } from 'node:path';
import type { Progress } from '../../server/playground/sandbox/cache.js';
import { tempFolder } from '../../server/playground/sandbox/tempFolder.js';
import { UserError } from '../../server/util/errors.js';
import { buildDeb } from './deb.js';
import type { Edition } from './edition.js';
import { buildRpm } from './rpm.js';
import { stage } from './stage.js';

/** Builds the .deb and the .rpm from `dist/` as it is, and returns their paths. */
export async function buildPackages(edition: Edition, progress?: Progress): Promise<string[]> {
  if (process.arch !== 'x64') {
    throw new UserError(`The packages are for x86-64, and this machine is ${process.arch}. Use npm pack instead.`);
  }
  const work = await tempFolder();
  // With a stricter one of the builder's, the service's user could not read what is installed.
  const umask = process.umask(0o022);
  try {
    const tree = join(work.path, 'tree');
    progress?.('Gathering the program, its libraries and Node.js');
    await stage(tree, edition.version, progress);
    progress?.('Compressing');
    return await Promise.all([
      buildDeb(tree, join(work.path, 'deb'), edition),
      buildRpm(tree, join(work.path, 'rpm'), edition, progress),
    ]);
  } finally {
    process.umask(umask);
    await work.remove();
  }
}

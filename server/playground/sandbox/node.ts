import { join } from 'node:path';
import { cached, type Progress } from './cache.js';
import { run } from './processes.js';

/** The LTS that the packages hold. No system update reaches it, so raise this for each security release. */
export const NODE_VERSION = '24.23.0';

/** A folder with that Node.js's `bin/node` and `LICENSE`. The npm registry has it as a package. */
export async function nodeFolder(progress?: Progress): Promise<string> {
  const name = `node-linux-${process.arch}`;
  const install = ['install', '--no-audit', '--no-fund', '--ignore-scripts', `${name}@${NODE_VERSION}`];
  const folder = await cached({
    name: 'node',
    recipe: install,
    async build(target) {
      progress?.(`Downloading Node.js ${NODE_VERSION} (first run only)`);
      await run('npm', [...install, '--prefix', target]);
      return [];
    },
  });
  return join(folder, 'node_modules', name);
}

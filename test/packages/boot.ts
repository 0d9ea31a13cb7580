// Boots a fresh Debian 13 to try things in by hand, until Ctrl-C: npm run container -- [--share FOLDER]... [FILE]...
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { stopRequested } from '../../server/cli/options.js';
import { bootContainer } from './container.js';

const { values, positionals } = parseArgs({
  options: { share: { type: 'string', multiple: true } },
  allowPositionals: true,
});
const container = await bootContainer({ shared: values.share?.map((folder) => resolve(folder)) });
try {
  const stop = stopRequested();
  for (const file of positionals) console.log(`Copied ${await container.copyIn(file)}`);
  console.log(`Debian 13 is running in ${container.root}. For a shell in it:
  ${container.enter.join(' ')} TERM=xterm bash
Ctrl-C, or kill ${process.pid}, shuts it down and removes it.`);
  await stop;
} finally {
  await container.stop();
}

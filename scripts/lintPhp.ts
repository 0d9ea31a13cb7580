// Runs PHP's own syntax check over the frontend module.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { debianTool } from '../server/playground/sandbox/tools.js';
import { packagePath } from '../server/util/packageFiles.js';

const php = await debianTool('php', console.error);
const root = packagePath('mediatype/module');
for (const file of readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.php'))) {
  const { status, stdout, stderr } = spawnSync(php, ['-l', join(root, file)], { encoding: 'utf8' });
  if (status === 0) continue;
  console.error(stdout + stderr);
  process.exitCode = 1;
}

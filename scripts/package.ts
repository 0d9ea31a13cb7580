// Builds the .deb and the .rpm into release/: npm run package
import { mkdir, stat } from 'node:fs/promises';
import { relative } from 'node:path';
import { UserError } from '../server/util/errors.js';
import { packagePath, packageVersion } from '../server/util/packageFiles.js';
import { buildPackages } from './package/build.js';

try {
  const folder = packagePath('release');
  await mkdir(folder, { recursive: true });
  const files = await buildPackages({ version: packageVersion(), folder, xzLevel: 6 }, console.error);
  for (const file of files) console.log(`${relative('.', file)} (${((await stat(file)).size / 1e6).toFixed(1)} MB)`);
} catch (error) {
  console.error(error instanceof UserError ? error.message : error);
  process.exitCode = 1;
}

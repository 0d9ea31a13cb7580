// Fetches what the tests run on, and says so: their own reports come only as each file ends.
import { availableVersions, prepareSandbox } from '../server/playground/sandbox/sandbox.js';
import { debianTool } from '../server/playground/sandbox/tools.js';
import { DATABASES, NEWEST_PATCH, SITES } from './support/sites.js';

for (const { version, database, name } of new Set([...SITES, ...DATABASES])) {
  console.log(name);
  if (availableVersions().includes(version)) {
    await prepareSandbox({ version, database, lean: true, newestPatch: NEWEST_PATCH, progress: console.log });
  }
}
await debianTool('chromium', console.log);

// Installs the dependencies where they are missing or out of date, and builds, so that a fresh clone just works.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

/** @param {string} path @returns {number} */
function modified(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

const installed = modified('node_modules/.package-lock.json') >= modified('package-lock.json');
const ready = installed && modified('node_modules/typescript') > 0;
console.error(ready ? 'Building' : 'Installing dependencies and building');
const { status } = spawnSync('npm', ready ? ['run', '--silent', 'build'] : ['ci', '--include=dev'], {
  stdio: 'inherit',
});
process.exitCode = status ?? 1;

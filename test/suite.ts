// Runs one part of the tests, or both: tsx test/suite.ts quick|slow|all [mocha's flags]
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { packagePath } from '../server/util/packageFiles.js';

/** Most tests spend their time waiting, so there are more processes than cores. */
const JOBS = 5;

/** The end-to-end tests that `npm test` runs: the main job, in a browser too, and the decisions. */
const QUICK = ['moduleList', 'lifecycle', 'lostReply', 'attachment', 'agentDecisions', 'decisions', 'flood'];
/** These take longest, and start first so that no core idles at the end. */
const LONGEST = [
  'faults',
  'heldBack',
  'moduleDialog',
  'package',
  'install',
  'mediaProtocol',
  'upgrade',
  'databaseAccess',
];

function testsIn(folder: string) {
  const names = readdirSync(packagePath(`test/${folder}`), { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith('.test.ts')).map((name) => `test/${folder}/${name}`);
}

const endToEnd = (name: string) => `test/e2e/${name}.test.ts`;
const quick = [...QUICK.map(endToEnd), ...['model', 'integration', 'unit'].flatMap(testsIn)];
const slow = [...new Set([...LONGEST.map(endToEnd), ...testsIn('e2e')])].filter((file) => !quick.includes(file));

const [part, ...flags] = process.argv.slice(2);
const files = { quick, slow, all: [...slow, ...quick] }[part];
if (!files) throw new Error('Name the part to run: quick, slow or all.');
const mocha = [packagePath('node_modules/mocha/bin/mocha.js'), '--parallel', `--jobs=${JOBS}`];
process.exitCode = spawnSync(process.execPath, [...mocha, ...flags, ...files], { stdio: 'inherit' }).status ?? 1;

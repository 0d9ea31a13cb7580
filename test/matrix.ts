// The wider matrix: npm run matrix -- [run...]
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { nodeFolder } from '../server/playground/sandbox/node.js';
import { packagePath, packageText } from '../server/util/packageFiles.js';

/** The tests in which the database or Zabbix's patch can make a difference. */
const MAIN = [
  'access',
  'attachment',
  'comparison',
  'databaseAccess',
  'fromRemedy',
  'install',
  'lifecycle',
  'mediaProtocol',
  'moduleDialog',
  'sessions',
  'severalBridges',
  'severity',
  'sync',
];
/** Those with SQL of their own that `npm test` runs on MariaDB alone. */
const REST = [
  'access',
  'badInput',
  'catchUp',
  'changes',
  'check',
  'clockJump',
  'modulePages',
  'monitoring',
  'nothingHeldUp',
  'openCreate',
  'queueCommands',
  'severalBridges',
  'storm',
  'whoseAlerts',
];
/** Those of which `npm test` runs one variant. */
const WITH_VARIANTS = readdirSync(packagePath('test/e2e'))
  .filter((file) => packageText(`test/e2e/${file}`).includes(' of oneOf('))
  .map((file) => basename(file, '.test.ts'));
const e2e = (names: string[]) => names.map((name) => `test/e2e/${name}.test.ts`);

const RUNS: Record<string, () => Promise<{ env: Record<string, string>; files: string[] }>> = {
  /** Oracle's MySQL, the newest Zabbix 7.0 and the Node.js LTS that the packages hold. */
  newest: async () => ({
    env: {
      TEST_DATABASE: 'mysql',
      TEST_ZABBIX: 'newest',
      PATH: `${join(await nodeFolder(), 'bin')}${delimiter}${process.env.PATH}`,
    },
    files: ['test/unit/**/*.test.ts', ...e2e(MAIN), 'test/integration/remedy/**/*.test.ts'],
  }),
  variants: async () => ({ env: { TEST_VARIANTS: 'other' }, files: e2e(WITH_VARIANTS) }),
  postgresql: async () => ({ env: { TEST_DATABASE: 'postgresql' }, files: e2e(REST) }),
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in RUNS));
if (unknown) throw new Error(`There is no run "${unknown}". Runs: ${Object.keys(RUNS).join(', ')}.`);

for (const name of wanted.length > 0 ? wanted : Object.keys(RUNS)) {
  const { env, files } = await RUNS[name]();
  const steps = [
    ['--version'],
    ['--import=tsx', 'test/prepare.ts'],
    ['node_modules/mocha/bin/mocha.js', '--parallel', '--jobs', '4', ...files],
  ];
  const passed = steps.every(
    (args) => spawnSync('node', args, { stdio: 'inherit', env: { ...process.env, ...env } }).status === 0,
  );
  if (!passed) process.exitCode = 1;
}

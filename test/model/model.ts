// The model test: npm run model -- [--seed N] [--runs N] [--database mariadb|postgresql] [--shrink N] [--checks PATTERN]
import { fork } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import type { DatabaseName } from '../../server/playground/sandbox/sandbox.js';
import { groupBy } from '../../server/util/collections.js';
import { stopSandboxes } from '../support/sandboxes.js';
import { DATABASES } from '../support/sites.js';
import { play } from './run.js';
import { drawScenario } from './scenario.js';
import { describeFailure } from './shrink.js';
import { Site } from './site.js';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: String(randomInt(1e9)) },
    runs: { type: 'string', default: '1000' },
    database: { type: 'string' },
    /** For so many failures of each check, each process prints the smallest scenario. */
    shrink: { type: 'string', default: '1' },
    checks: { type: 'string', default: '.' },
    share: { type: 'string' },
  },
});
const [first, runs, shrink] = [values.seed, values.runs, values.shrink].map(Number);
if (![first, runs, shrink].every(Number.isSafeInteger))
  throw new Error('--seed, --runs and --shrink take whole numbers.');
const databases = values.database ? [values.database as DatabaseName] : DATABASES.map(({ database }) => database);
const processes = Math.min(availableParallelism(), runs);

interface Failure {
  seed: number;
  check: string;
}

/** Seeds take turns on the databases, so a seed always has the same. */
async function runShare(share: number) {
  const failures: Failure[] = [];
  const seeds = Array.from({ length: runs }, (_, at) => first + at);
  for (const [database, all] of groupBy(seeds, (seed) => databases[seed % databases.length])) {
    const own = all.filter((_seed, at) => at % processes === share);
    if (own.length === 0) continue;
    const site = await new Site(database).start();
    for (const seed of own) {
      const scenario = { ...drawScenario(seed), checks: new RegExp(values.checks) };
      const verdict = await play(site, scenario);
      const check = verdict.breaches[0]?.check;
      if (!check) continue;
      const earlier = failures.filter((failure) => failure.check === check).length;
      if (earlier < shrink) console.log(`${await describeFailure(site, seed, scenario, verdict)}\n`);
      failures.push({ seed, check });
    }
    await site.stop();
  }
  await stopSandboxes();
  process.send!(failures, () => process.disconnect());
}

async function runAll() {
  console.log(`${runs} runs from seed ${first}, on ${databases.join(' and ')}`);
  const shares = Array.from({ length: processes }, async (_, share) => {
    const child = fork(process.argv[1], [...process.argv.slice(2), `--seed=${first}`, `--share=${share}`]);
    let failures: Failure[] | undefined;
    await once(
      child.on('message', (message: Failure[]) => (failures = message)),
      'close',
    );
    if (!failures) throw new Error('A process of the model test has ended early.');
    return failures;
  });
  const failures = (await Promise.all(shares)).flat();
  for (const [check, same] of groupBy(failures, (failure) => failure.check))
    console.log(
      `${check}: ${same.length}, such as seed ${same
        .slice(0, 8)
        .map(({ seed }) => seed)
        .join(', ')}`,
    );
  console.log(`${runs - failures.length} passed and ${failures.length} failed, in ${Math.round(process.uptime())} s`);
  process.exitCode = failures.length > 0 ? 1 : 0;
}

await (values.share === undefined ? runAll() : runShare(Number(values.share)));

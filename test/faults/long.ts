// The long fault run: npm run faults -- [--seed N] [--triggers N] [--waves N] [--rest] [--database postgresql]
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import type { DatabaseName } from '../../server/playground/sandbox/sandbox.js';
import { World } from '../support/world.js';
import { BLOWS, FAULT_WORLD, runScenario } from './scenario.js';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: String(randomInt(1e6)) },
    triggers: { type: 'string', default: '500' },
    rest: { type: 'boolean' },
    database: { type: 'string', default: 'mariadb' },
    waves: { type: 'string', default: '20' },
  },
});
const [seed, triggers, waves] = [values.seed, values.triggers, values.waves].map(Number);
console.log(`Seed ${seed}: ${triggers * waves} events`);

const world = new World({
  ...FAULT_WORLD,
  database: values.database as DatabaseName,
  api: values.rest ? 'rest' : 'soap',
});
try {
  const verdict = await runScenario(await world.start(), { seed, triggers, waves, blows: BLOWS });
  console.dir(verdict, { depth: null });
  process.exitCode = Object.values(verdict.faults).flat().length > 0 ? 1 : 0;
} finally {
  await world.stop();
}

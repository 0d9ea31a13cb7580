// npm run bench -- [--problems N] [case...]; TEST_DATABASE=postgresql chooses that database.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { USUAL_DATABASE } from '../support/sites.js';
import { backlog } from './backlog.js';
import { bystander } from './bystander.js';
import { calls } from './calls.js';
import { keys } from './keys.js';
import { farDatabase, oneChange, oneIncident } from './oneIncident.js';
import { problemList } from './problemList.js';
import { recovery } from './recovery.js';
import { responsiveness } from './responsiveness.js';
import type { Result } from './support.js';
import { afterStorm, sync } from './sync.js';
import { instantDesk, slowDesk } from './throughput.js';

const CASES: Record<string, (problems: number) => Promise<Result[]>> = {
  slowDesk,
  instantDesk,
  oneIncident,
  farDatabase,
  oneChange,
  afterStorm,
  problemList,
  calls,
  bystander,
  backlog,
  recovery,
  keys,
  sync,
  responsiveness,
};

const { values, positionals } = parseArgs({
  options: { problems: { type: 'string', default: '2000' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !(name in CASES));
if (unknown) throw new Error(`There is no case "${unknown}". Cases: ${Object.keys(CASES).join(', ')}.`);

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.version}, ${USUAL_DATABASE}\n`);
console.log('| Case | Measured | Target | Met |\n|---|---|---|---|');
for (const name of positionals.length > 0 ? positionals : Object.keys(CASES)) {
  for (const { measure, figures, target, met } of await CASES[name](Number(values.problems))) {
    console.log(`| ${measure} | ${figures} | ${target} | ${met ? 'yes' : '**no**'} |`);
    if (!met) process.exitCode = 1;
  }
}

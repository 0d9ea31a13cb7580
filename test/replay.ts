// Runs the trial in a site's report again, with today's code: npm run replay -- FILE
import { printTable } from '../server/cli/output.js';
import { readTextFile } from '../server/config/textFile.js';
import { replay } from './support/trial.js';

const report = JSON.parse(readTextFile(process.argv[2]));
const { findings, unused } = await replay(report);
const atSite = (step: string) => report.findings.find(({ name }: { name: string }) => name === step)?.status ?? '';
printTable(
  ['Step', 'At the site', 'Now', ''],
  findings.map(({ name, status, detail }) => [name, atSite(name), status, detail]),
);
console.log(`${unused.length} of ${report.exchanges.length} exchanges were not asked for.`);

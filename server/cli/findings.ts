import { Findings, type Finding } from '../check/finding.js';
import { printable } from '../util/text.js';
import { printJson } from './output.js';

/** Prints what `find` finds, a line as each comes or all as JSON, and fails the command if anything has failed. */
export async function showFindings(
  { json }: { json?: boolean },
  find: (findings: Findings) => Promise<void>,
): Promise<void> {
  const findings = new Findings(json ? () => undefined : printFinding);
  await find(findings);
  if (json) printJson(findings.all);
  if (findings.all.some(({ status }) => status === 'failed')) process.exitCode = 1;
}

function printFinding({ name, status, detail }: Finding): void {
  const label = status === 'failed' || status === 'warning' ? status.toUpperCase() : status;
  console.log(`${label.padEnd(9)}${name.padEnd(16)}${printable(detail.replaceAll('\n', ' '))}`);
}

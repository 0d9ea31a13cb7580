import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Findings } from '../../server/check/finding.js';
import type { Report } from '../../server/check/trial/report.js';
import { runTrial } from '../../server/check/trial/trial.js';
import { NO_CACHE } from '../../server/core/documentCache.js';
import { probe } from '../../server/remedy/client.js';
import { openRemedy } from '../../server/remedy/connect.js';
import type { RemedyConnection } from '../../server/remedy/remedy.js';
import { loadRules } from '../../server/rules/load.js';

/** A trial in this process. */
export async function trialOn(
  connection: RemedyConnection,
  { plan, rules }: Pick<Report, 'plan' | 'rules'>,
  awaitAssignee: (number: string) => Promise<boolean>,
) {
  const warnings: string[] = [];
  const remedy = openRemedy(plan.settings.api, connection, { cache: NO_CACHE, warn: (text) => warnings.push(text) });
  const findings = new Findings(() => undefined);
  const trial = { plan, rules: loadRules(rules), remedy, warnings, awaitAssignee };
  await runTrial(findings, { ...trial, logIn: () => probe(remedy), stopped: () => false });
  await remedy.close();
  return findings.all;
}

/** Runs a report's trial again. Each request gets the next recorded reply to one of its kind. */
export async function replay(report: Report) {
  const unused = [...report.exchanges];
  const kindOf = (method?: string, path = '', action?: unknown) => `${method} ${path.split('?')[0]} ${action}`;
  const server = createServer((request, response) => {
    const kind = kindOf(request.method, request.url, request.headers.soapaction);
    const at = unused.findIndex(({ method, path, soapAction }) => kindOf(method, path, soapAction) === kind);
    if (at < 0) return void response.writeHead(404).end('The report has no such exchange.');
    const [{ reply }] = unused.splice(at, 1);
    if (!reply) return void response.destroy();
    // The report has the text decoded already.
    const type = String(reply.headers['content-type']).split(';')[0];
    response.writeHead(reply.status, { ...reply.headers, 'content-type': `${type}; charset=utf-8` }).end(reply.text);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const folder = mkdtempSync(join(tmpdir(), 'replay-'));
  const wsdlFiles = Object.entries(report.wsdlFiles ?? {});
  for (const [name, text] of wsdlFiles) writeFileSync(join(folder, basename(name)), text);
  const connection = {
    ...report.connection,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${report.path.slice(1)}`,
    ...{ username: report.plan.settings.username, password: 'not in the report', proxy: '' },
    ...{ timeoutMs: 10_000, verifyTls: true, wsdlDir: report.wsdlFiles && folder },
  };
  const answers = [...report.assigned];
  try {
    return { findings: await trialOn(connection, report, async () => answers.shift() ?? false), unused };
  } finally {
    server.close();
    rmSync(folder, { recursive: true });
  }
}

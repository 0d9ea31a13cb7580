import { randomBytes } from 'node:crypto';
import { chmodSync, statSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { Recorder } from '../check/trial/report.js';
import { TEST_MARK, type TrialPlan } from '../check/trial/testIncident.js';
import { runTrial } from '../check/trial/trial.js';
import { loadConfig, type Config } from '../config/config.js';
import { NO_CACHE } from '../core/documentCache.js';
import { Database } from '../database/database.js';
import { logIn } from '../remedy/client.js';
import { openRemedy } from '../remedy/connect.js';
import { loadRules, rulesSource } from '../rules/load.js';
import { refusalLedger } from '../store/state.js';
import { messageOf, UserError } from '../util/errors.js';
import { showFindings } from './findings.js';
import { command, configOption, jsonOption, stopRequested } from './options.js';
import { confirm, onTerminal } from './prompt.js';
import { prepare, type EventOptions } from './trial/prepare.js';

interface Options extends EventOptions {
  readonly config: string;
  readonly yes?: boolean;
  readonly report?: string;
  readonly json?: boolean;
}

export default function trialCommand(): Command {
  return command('trial', 'trial --host db-1 --report trial.json')
    .addOption(configOption())
    .option('--host <name>', 'the Zabbix host of the made-up problem', 'Zabbix server')
    .option('--login-id <id>', 'the "Send to" of that problem (default: that of the user which install made)')
    .option('--report <file>', 'save the findings and the exchanges with Remedy there, without secrets')
    .option('-y, --yes', 'do not ask before creating the incident')
    .addOption(jsonOption())
    .action(async (options: Options) => {
      const config = loadConfig(options.config);
      const database = new Database(config.zabbix);
      await trial(config, database, options).finally(() => database.close());
    });
}

async function trial(config: Config, database: Database, options: Options): Promise<void> {
  const source = rulesSource(config.rules);
  const rules = loadRules(source);
  const { connection, event } = await prepare(config, database, options);
  if (!options.yes) await askFirst(new URL(connection.url).origin);
  // Better to hear now than after the trial that the file cannot be written.
  if (options.report) writeReport(options.report, '');

  const { api, markerField } = config.remedy;
  const settings = { api, markerField, username: connection.username };
  const plan: TrialPlan = { settings, event, seed: randomBytes(16).toString('hex'), startedAt: Date.now() };
  const recorder = new Recorder(connection);
  const warnings: string[] = [];
  const services = { cache: NO_CACHE, warn: (message: string) => void warnings.push(message) };
  const remedy = openRemedy(api, { ...connection, observe: recorder.observe }, services);
  const assigned: boolean[] = [];
  let stopped = false;
  const stop = interruption().then(() => (stopped = true));

  await showFindings(options, async (findings) => {
    await runTrial(findings, {
      ...{ plan, rules, remedy, warnings },
      logIn: () => logIn(remedy, connection, config, refusalLedger(database)),
      stopped: () => stopped,
      async awaitAssignee(_number, why) {
        const answer = await Promise.race([askToAssign(why), stop.then(() => false)]);
        assigned.push(answer);
        return answer;
      },
    });
    await remedy.close();
    if (stopped) process.exitCode = 1;
    if (!options.report) return;
    writeReport(options.report, recorder.text({ plan, rules: source, assigned, findings: findings.all }));
    console.error(
      `Wrote ${options.report}. It holds your rules and incidents' data, so read it before you pass it on.`,
    );
  });
}

/** None of these may end the process while the incident is open. */
function interruption(): Promise<unknown> {
  const nobodyWatches = new Promise((resolve) => {
    process.on('SIGHUP', resolve);
    process.stdout.removeAllListeners('error').on('error', resolve);
  });
  return Promise.race([stopRequested(), nobodyWatches]);
}

function writeReport(file: string, text: string): void {
  try {
    writeFileSync(file, text, { mode: 0o600 });
    if (statSync(file).isFile()) chmodSync(file, 0o600);
  } catch (error) {
    throw new UserError(`Cannot write the report: ${messageOf(error)}`);
  }
}

async function askFirst(origin: string): Promise<void> {
  const what = `This creates one real incident at ${origin}, "${TEST_MARK}…", changes it and ends it. Its group and its customer may be notified.`;
  if (!onTerminal()) throw new UserError(`${what} There is no terminal to ask on: give --yes to go ahead.`);
  if (!(await confirm(`${what} Go ahead?`, false))) throw new UserError('Nothing was created.');
}

async function askToAssign(why: string): Promise<boolean> {
  const question = `${why} Assign it in Remedy now. Is that done?`;
  return onTerminal() && confirm(question, false).catch(() => false);
}

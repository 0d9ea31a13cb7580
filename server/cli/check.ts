import type { Command } from 'commander';
import { checkDatabase } from '../check/database.js';
import { Findings, type Finding } from '../check/finding.js';
import { checkRemedy } from '../check/remedy.js';
import { judgeRules } from '../check/rules.js';
import { checkZabbix } from '../check/zabbix.js';
import { loadConfig, type Config } from '../config/config.js';
import { Database } from '../database/database.js';
import { readRules } from '../rules/load.js';
import type { Rules } from '../rules/rules.js';
import { printable } from '../util/text.js';
import { Settings } from '../zabbix/settings.js';
import { command, configOption, jsonOption } from './options.js';
import { printJson } from './output.js';

export default function checkCommand(): Command {
  return command('check', 'check --config config.yaml')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(async (options: { config: string; json?: boolean }) => {
      const findings = new Findings(options.json ? () => undefined : printFinding);
      await check(findings, options.config);
      if (options.json) printJson(findings.all);
      if (findings.all.some(({ status }) => status === 'failed')) process.exitCode = 1;
    });
}

function printFinding({ name, status, detail }: Finding): void {
  const label = status === 'failed' || status === 'warning' ? status.toUpperCase() : status;
  console.log(`${label.padEnd(9)}${name.padEnd(16)}${printable(detail.replaceAll('\n', ' '))}`);
}

export async function check(findings: Findings, file: string): Promise<void> {
  const loaded: { config?: Config; database?: Database; rules?: Rules } = {};
  await findings.test('Configuration', () => {
    loaded.config = loadConfig(file);
    loaded.database = new Database(loaded.config.zabbix);
    return file;
  });
  const { config, database } = loaded;
  if (!config || !database) return;
  try {
    await findings.test('Rules', () => {
      loaded.rules = readRules(config.rules);
      return judgeRules(loaded.rules, config.rules);
    });
    const settings = await checkDatabase(findings, config, database);
    await checkZabbix(findings, config, database, settings);
    await checkRemedy(findings, config, database, settings ?? (await Settings.of(database, config, [])), loaded.rules);
  } finally {
    await database.close();
  }
}

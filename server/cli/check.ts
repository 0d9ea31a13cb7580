import type { Command } from 'commander';
import { checkDatabase } from '../check/database.js';
import type { Findings } from '../check/finding.js';
import { checkRemedy } from '../check/remedy.js';
import { judgeRules } from '../check/rules.js';
import { checkZabbix } from '../check/zabbix.js';
import { loadConfig, type Config } from '../config/config.js';
import { Database } from '../database/database.js';
import { readRules } from '../rules/load.js';
import type { Rules } from '../rules/rules.js';
import { Settings } from '../zabbix/settings.js';
import { showFindings } from './findings.js';
import { command, configOption, jsonOption } from './options.js';

export default function checkCommand(): Command {
  return command('check', 'check --config config.yaml')
    .addOption(configOption())
    .addOption(jsonOption())
    .action((options: { config: string; json?: boolean }) =>
      showFindings(options, (findings) => check(findings, options.config)),
    );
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

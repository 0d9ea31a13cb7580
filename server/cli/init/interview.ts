// `init` on a terminal, from the first question to the last.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { checkFields } from '../../check/fields.js';
import { loadConfig } from '../../config/config.js';
import { logIn } from '../../remedy/client.js';
import { requireConnection, withRemedy } from '../../remedy/connect.js';
import type { MarkerSettings } from '../../remedy/markerWays.js';
import { readRules } from '../../rules/load.js';
import { writeKeepingOld, writePrivately } from '../../setup/privateFile.js';
import { siteRulesText, type SiteAnswers } from '../../setup/siteRules.js';
import { refusalLedger } from '../../store/state.js';
import { messageOf, UserError } from '../../util/errors.js';
import { Settings } from '../../zabbix/settings.js';
import { configFlag, DEFAULT_CONFIG } from '../options.js';
import { askText, confirm, tell } from '../prompt.js';
import { withDatabase } from '../wiring.js';
import type { Draft } from './draft.js';
import { hasService, offerInstall, offerService } from './next.js';
import { QUESTIONS } from './questions.js';
import { askRemedy, type Reached } from './remedy.js';
import { askSite } from './site.js';
import { askZabbix } from './zabbix.js';

const RULES_FILE = 'rules.yaml';
const ENVIRONMENT_FILE = '/etc/zabbix-remedy/environment';

export async function interview(draft: Draft): Promise<void> {
  const { file, remedy } = draft;
  await askZabbix(draft);
  const reached = await askRemedy(draft);
  const answers = await writeRules(resolve(dirname(file), RULES_FILE), { api: draft.api }, reached);
  if (reached?.site.create?.has('Customer_Company') ?? true) {
    remedy.company ??=
      answers?.customer.company ?? (await askText({ message: QUESTIONS.company.text, optional: true }));
  }
  draft.rules = RULES_FILE;
  writePrivately(file, draft.text());
  tell('success', `Wrote ${file}.`);
  if (/^[^#\n]*: ["']?\$\{\w+\}/m.test(draft.text())) {
    tell('warn', `It uses environment variables. The service takes them from ${ENVIRONMENT_FILE}: put them there now.`);
  }

  const config = loadConfig(file);
  const installed = await offerInstall(config, answers?.customer.loginId || (remedy.username ?? ''));
  const canStart = resolve(file) === DEFAULT_CONFIG && hasService();
  const running = installed && canStart && (await offerService(config));
  const flag = configFlag(file);
  printNext([
    !installed && `zabbix-remedy install${flag} --host-group NAME --login-id ID --frontend-dir FOLDER`,
    `zabbix-remedy trial${flag}`,
    !running && (canStart ? 'systemctl enable --now zabbix-remedy' : `zabbix-remedy serve${flag}`),
  ]);
}

/** Asks about Remedy's needs alone, for a configuration that exists. */
export async function interviewOnRules(file: string): Promise<void> {
  const config = loadConfig(file);
  const reached = await withDatabase(config, async (database) => {
    const connection = requireConnection(config.remedy, (await Settings.read(database, config)).values);
    const refusals = refusalLedger(database);
    const site = await withRemedy(config.remedy.api, connection, (remedy) =>
      logIn(remedy, connection, config, refusals),
    ).catch((error: unknown) => {
      throw new UserError(`${messageOf(error)} See: zabbix-remedy check`);
    });
    return { connection, site };
  });
  await writeRules(config.rules ?? resolve(dirname(file), RULES_FILE), config.remedy, reached);
  if (!config.rules) console.log(`\nAdd this line to ${file}, and restart the bridge:\n  rules: ${RULES_FILE}`);
  const flag = configFlag(file);
  printNext([
    `zabbix-remedy trial${flag}`,
    'systemctl reload zabbix-remedy',
    `zabbix-remedy queue retry${flag} --failed`,
  ]);
}

function printNext(commands: readonly (string | false)[]): void {
  console.log(['', 'Next:', ...commands.filter(Boolean).map((command) => `  ${command}`)].join('\n'));
}

/** Gives nothing where the user keeps the rules that are there. */
async function writeRules(file: string, settings: MarkerSettings, reached?: Reached): Promise<SiteAnswers | undefined> {
  if (existsSync(file) && !(await confirm(`${file} exists. Replace it, and keep it as ${file}.old?`, false)))
    return undefined;
  const { api } = settings;
  const { site, connection } = reached ?? {};
  const target = { api, catalog: site?.create };
  const answers = await askSite(target, api === 'rest' ? connection : undefined);
  writeKeepingOld(file, siteRulesText(answers, target));
  tell('success', `Wrote ${file}.`);
  try {
    const verdict = site && checkFields(settings, readRules(file), site);
    if (typeof verdict === 'object') tell('warn', verdict.detail);
  } catch (error) {
    tell('warn', messageOf(error));
  }
  return answers;
}

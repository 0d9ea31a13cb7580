import { Option, type Command } from 'commander';
import { loadConfig, type Config } from '../config/config.js';
import { SEVERITIES } from '../core/event.js';
import {
  ALERTING_NAMES,
  alertingChanges,
  findAlerting,
  LoginIdMissing,
  readingRightChanges,
} from '../setup/alerting.js';
import { joinPlans, type Plan } from '../setup/change.js';
import { furtherHostGroupsPlan } from '../setup/furtherHostGroups.js';
import { mediaTypeChanges } from '../setup/mediaType.js';
import { moduleChanges } from '../setup/module.js';
import { operatorMediaPlan } from '../setup/operatorMedia.js';
import { tableChanges } from '../setup/tables.js';
import { templateChanges } from '../setup/template.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { makeChanges, withChangeOptions, type ChangeOptions } from './changes.js';
import { command } from './options.js';

export interface InstallOptions extends ChangeOptions {
  readonly hostGroup?: readonly string[];
  readonly loginId?: string;
  readonly minSeverity?: string;
  readonly userGroup?: readonly string[];
  readonly template?: boolean;
}

export default function installCommand(): Command {
  const example = 'install --host-group "Linux servers" --login-id noc --frontend-dir /usr/share/zabbix';
  return withChangeOptions(command('install', example))
    .option('--host-group <name...>', "send these groups' problems to Remedy: create the action, or add them to it")
    .option('--login-id <id>', 'with the first --host-group: the Remedy Login ID of the customer on those incidents')
    .addOption(
      new Option(
        '--min-severity <name>',
        'with the first --host-group: the lowest severity to send (default: warning)',
      ).choices(SEVERITIES),
    )
    .option('--user-group <name...>', "give these user groups' members the Remedy media, so that they see tickets")
    .option('--template', 'import the template that monitors the bridge')
    .action(async (options: InstallOptions & { config: string }, self: Command) => {
      const { hostGroup, loginId, minSeverity } = options;
      if (!hostGroup && (loginId ?? minSeverity)) self.error('error: --login-id and --min-severity need --host-group');
      await install(loadConfig(options.config), options).catch((error: unknown) => {
        if (error instanceof LoginIdMissing) self.error(`error: ${error.message}`);
        throw error;
      });
      if (!options.dryRun && !options.json) console.log('Done. See that all is well: zabbix-remedy check');
    });
}

export function install(config: Config, options: InstallOptions): Promise<void> {
  const { userGroup, frontendDir, template } = options;
  return makeChanges(config, options, async (database, api) =>
    joinPlans([
      { changes: await tableChanges(database) },
      { changes: await mediaTypeChanges(config, database, api) },
      await hostGroupPlan(config, api, options),
      { changes: await readingRightChanges(api) },
      { changes: frontendDir ? await moduleChanges(config, api, frontendDir) : [] },
      { changes: template ? await templateChanges(api) : [] },
      userGroup ? await operatorMediaPlan(config, database, api, userGroup) : { changes: [] },
    ]),
  );
}

/** Creates what is missing for these groups' problems to reach Remedy, and says which flags come too late. */
async function hostGroupPlan(config: Config, api: ZabbixApi, options: InstallOptions): Promise<Plan> {
  const { hostGroup: hostGroups, loginId, minSeverity } = options;
  if (!hostGroups?.length) return { changes: [] };
  const { userid, actionid } = await findAlerting(api);
  const changes = await alertingChanges(api, {
    ...{ mediaType: config.zabbix.mediaType, hostGroups, loginId },
    minSeverity: SEVERITIES.indexOf(minSeverity ?? 'warning'),
  });
  const notes: string[] = [];
  if (userid && loginId) {
    notes.push(
      `The user "${ALERTING_NAMES.user}" exists, and keeps its Login ID. To change that, edit its media in Zabbix.`,
    );
  }
  if (actionid && minSeverity) {
    notes.push(
      `The action "${ALERTING_NAMES.action}" exists, and keeps its severities. To change them, edit it in Zabbix.`,
    );
  }
  const creation = { changes, notes };
  return actionid ? joinPlans([creation, await furtherHostGroupsPlan(api, actionid, hostGroups)]) : creation;
}

import { Option, type Command } from 'commander';
import { loadConfig, type Config } from '../config/config.js';
import { SEVERITIES } from '../core/event.js';
import { ALERTING_NAMES, alertingChanges, findAlerting, readingRightChanges } from '../setup/alerting.js';
import { mediaTypeChanges } from '../setup/mediaType.js';
import { moduleChanges } from '../setup/module.js';
import { tableChanges } from '../setup/tables.js';
import { templateChanges } from '../setup/template.js';
import { makeChanges, withChangeOptions, type ChangeOptions } from './changes.js';
import { command } from './options.js';

export interface InstallOptions extends ChangeOptions {
  readonly hostGroup?: readonly string[];
  readonly loginId?: string;
  readonly minSeverity?: string;
  readonly template?: boolean;
}

export default function installCommand(): Command {
  const example = 'install --host-group "Linux servers" --login-id noc --frontend-dir /usr/share/zabbix';
  return withChangeOptions(command('install', example))
    .option('--host-group <name...>', "create a user and an action that send these groups' problems to Remedy")
    .option('--login-id <id>', 'with --host-group: the Remedy Login ID of the customer on those incidents')
    .addOption(
      new Option('--min-severity <name>', 'with --host-group: the lowest severity to send (default: warning)').choices(
        SEVERITIES,
      ),
    )
    .option('--template', 'import the template that monitors the bridge')
    .action(async (options: InstallOptions & { config: string }, self: Command) => {
      const { hostGroup, loginId, minSeverity } = options;
      if (hostGroup && !loginId) self.error('error: --host-group needs --login-id');
      if (!hostGroup && (loginId ?? minSeverity)) self.error('error: --login-id and --min-severity need --host-group');
      await install(loadConfig(options.config), options);
      if (!options.dryRun && !options.json) console.log('Done. Next: zabbix-remedy check, and zabbix-remedy serve');
    });
}

export function install(config: Config, options: InstallOptions): Promise<void> {
  const { hostGroup: hostGroups, loginId = '', minSeverity = 'warning', frontendDir } = options;
  return makeChanges(config, options, async (database, api) => {
    const changes = [...(await tableChanges(database)), ...(await mediaTypeChanges(config, database, api))];
    if (hostGroups) {
      const alerting = {
        mediaType: config.zabbix.mediaType,
        hostGroups,
        loginId,
        minSeverity: SEVERITIES.indexOf(minSeverity),
      };
      changes.push(...(await alertingChanges(api, alerting)));
      if ((await findAlerting(api)).actionid) {
        console.error(
          `The action "${ALERTING_NAMES.action}" exists, and stays as it is, like its user. Edit them in Zabbix.`,
        );
      }
    }
    changes.push(...(await readingRightChanges(api)));
    if (frontendDir) changes.push(...(await moduleChanges(config, api, frontendDir)));
    if (options.template) changes.push(...(await templateChanges(api)));
    return changes;
  });
}

import type { Command } from 'commander';
import { loadConfig, type Config } from '../config/config.js';
import { alertingChanges, type Alerting } from '../setup/alerting.js';
import { mediaTypeChanges } from '../setup/mediaType.js';
import { moduleChanges } from '../setup/module.js';
import { migrate } from '../store/migrations.js';
import { UserError } from '../util/errors.js';
import { ZabbixApi } from '../zabbix/api.js';
import { withDatabase } from './context.js';
import { command, configOption } from './options.js';

export function installCommand(): Command {
  return command('install', 'Set up the tables and the media type. Safe to repeat.', 'install --config config.yaml')
    .addOption(configOption())
    .option('--frontend-dir <dir>', "the frontend's root, to install the module in")
    .action((options: { config: string; frontendDir?: string }) => install(loadConfig(options.config), options));
}

export async function install(
  config: Config,
  { alerting, frontendDir }: { alerting?: Omit<Alerting, 'mediaType'>; frontendDir?: string },
): Promise<void> {
  const api = ZabbixApi.of(config.zabbix);
  if (!api) throw new UserError('install needs zabbix.url and zabbix.token.');
  await withDatabase(config, async (database) => {
    await migrate(database);
    const changes = await mediaTypeChanges(config, database, api);
    if (alerting) changes.push(...(await alertingChanges(api, { ...alerting, mediaType: config.zabbix.mediaType })));
    if (frontendDir) changes.push(...(await moduleChanges(config, api, frontendDir)));
    for (const change of changes) {
      console.log(change.description);
      await change.apply();
    }
  });
}

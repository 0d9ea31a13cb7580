import type { Command } from 'commander';
import { loadConfig } from '../config/config.js';
import { removalChanges } from '../setup/removal.js';
import { purge } from '../setup/tables.js';
import { makeChanges, withChangeOptions, type ChangeOptions } from './changes.js';
import { command } from './options.js';

export default function uninstallCommand(): Command {
  const example = 'uninstall --frontend-dir /usr/share/zabbix --dry-run';
  return withChangeOptions(command('uninstall', example))
    .option('--purge', 'also drop the tables, with all tickets and deliveries')
    .action(async (options: ChangeOptions & { config: string; purge?: boolean }) => {
      const config = loadConfig(options.config);
      await makeChanges(config, options, async (database, api) => ({
        changes: [
          ...(await removalChanges(config, database, api, options.frontendDir)),
          ...(options.purge ? [purge(database)] : []),
        ],
      }));
      if (options.json) return;
      if (!options.purge) console.log('The tables stay; --purge drops them.');
      if (!options.frontendDir) console.log("The module's files, if any, stay; --frontend-dir removes them.");
    });
}

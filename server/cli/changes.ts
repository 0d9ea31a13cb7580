// What install and uninstall share.
import type { Command } from 'commander';
import type { Config } from '../config/config.js';
import type { Database } from '../database/database.js';
import type { Plan } from '../setup/change.js';
import { UserError } from '../util/errors.js';
import { ApiRefusal, ZabbixApi } from '../zabbix/api.js';
import { configOption, jsonOption } from './options.js';
import { printJson } from './output.js';
import { withDatabase } from './wiring.js';

export interface ChangeOptions {
  readonly frontendDir?: string;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

export function withChangeOptions(command: Command): Command {
  return command
    .addOption(configOption())
    .option('--frontend-dir <dir>', "the root of Zabbix's frontend, for the module; often /usr/share/zabbix")
    .option('--dry-run', 'only show what would be done')
    .addOption(jsonOption());
}

/** Works out all changes first, so that a mistake in the flags stops the command before it has changed anything. */
export async function makeChanges(
  config: Config,
  { dryRun = false, json }: ChangeOptions,
  workOut: (database: Database, api: ZabbixApi) => Promise<Plan>,
): Promise<void> {
  const api = ZabbixApi.of(config.zabbix);
  if (!api)
    throw new UserError("This needs Zabbix's API. Set zabbix.url, and zabbix.token to a super admin's API token.");
  try {
    await withDatabase(config, async (database) => {
      const { changes, notes = [] } = await workOut(database, api);
      for (const change of changes) {
        if (!json) console.log(`${dryRun ? 'Would: ' : ''}${change.description}`);
        if (!dryRun) await change.apply();
      }
      if (json) printJson({ dryRun, changes: changes.map(({ description }) => description) });
      else if (changes.length === 0) console.log('There is nothing to change.');
      for (const note of notes) console.error(note);
    });
  } catch (error) {
    if (!(error instanceof ApiRefusal && /authori[sz]ed|permissions|re-login|expired/i.test(error.detail))) throw error;
    throw new UserError(`${error.message} zabbix.token must be an enabled API token of a super admin.`);
  } finally {
    await api.close();
  }
}

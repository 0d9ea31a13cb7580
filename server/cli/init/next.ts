// From a written configuration to a running bridge.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { checkBridge } from '../../check/zabbix.js';
import type { Config } from '../../config/config.js';
import { findFrontend, moduleDir } from '../../setup/module.js';
import { UserError } from '../../util/errors.js';
import { waitFor } from '../../util/wait.js';
import { install } from '../install.js';
import { askUntilRight, chooseSeveral, confirm, tellResult } from '../prompt.js';
import { withApi } from './zabbix.js';

const UNIT = 'zabbix-remedy.service';
const START_MS = 20_000;

/** Returns whether it has been done. */
export async function offerInstall(config: Config, loginId: string): Promise<boolean> {
  if (!(await confirm('Set Zabbix up now, with the tables, the media type, an action and the module?', true)))
    return false;
  const failure = await tellResult(async () => {
    const hostGroup = await askHostGroups(config);
    const frontendDir = (await askFrontend()) || undefined;
    await install(config, { ...(hostGroup.length > 0 && { hostGroup, loginId }), frontendDir });
    return `Zabbix is set up${hostGroup.length > 0 ? `, for ${hostGroup.join(', ')}.` : '. Add host groups with: zabbix-remedy install --host-group'}`;
  });
  return !failure;
}

async function askHostGroups(config: Config): Promise<string[]> {
  const query = { output: ['name'], sortfield: 'name' };
  const groups = await withApi(config, (api) => api.call<{ name: string }[]>('hostgroup.get', query));
  const question = "Which host groups' problems, of Warning and above, become incidents?";
  return chooseSeveral(
    question,
    groups.map(({ name }) => name),
  );
}

function askFrontend(): Promise<string> {
  const message = "The folder of Zabbix's frontend, for the module (empty if that is on another machine)";
  const test = (dir: string): string =>
    dir ? `The module goes to ${moduleDir(dir)}.` : 'On that machine, run: zabbix-remedy install --frontend-dir FOLDER';
  return askUntilRight({ message, optional: true, initial: findFrontend() }, test);
}

export function hasService(): boolean {
  return existsSync('/run/systemd/system') && spawnSync('systemctl', ['cat', UNIT]).status === 0;
}

/** Returns whether it runs. */
export async function offerService(config: Config): Promise<boolean> {
  if (!(await confirm('Start the bridge now, and at every boot?', true))) return false;
  const failure = await tellResult(async () => {
    // A restart, since one that runs already has the old configuration.
    for (const verb of ['enable', 'restart']) {
      const { status, stderr } = spawnSync('systemctl', [verb, UNIT], { encoding: 'utf8' });
      if (status !== 0) throw new UserError(stderr.trim());
    }
    const isWell = async (): Promise<boolean> => typeof (await checkBridge(config)) === 'string';
    await waitFor('the bridge', isWell, START_MS).catch(() => {
      throw new UserError('The bridge is not running well. See why: journalctl --unit zabbix-remedy');
    });
    return 'The bridge is running.';
  });
  return !failure;
}

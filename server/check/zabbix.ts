import type { Config } from '../config/config.js';
import { Database, type Sql } from '../database/database.js';
import { exchange } from '../protocol/tcpClient.js';
import { findModule, manifestVersion, MODULE_ID, moduleAssetsDir } from '../setup/module.js';
import { formatAddress, parseAddress, reachable } from '../util/address.js';
import { UserError } from '../util/errors.js';
import { suggestion } from '../util/text.js';
import { ApiRefusal, ZabbixApi } from '../zabbix/api.js';
import { hostGroupNames } from '../zabbix/hosts.js';
import type { Settings } from '../zabbix/settings.js';
import { authenticate } from '../zabbix/users.js';
import { checkActions } from './actions.js';
import { INSTALL, Off, Warning, type Findings } from './finding.js';
import { checkClones, checkMediaType } from './mediaType.js';
import { checkUnsent } from './unsent.js';

export async function checkZabbix(
  findings: Findings,
  config: Config,
  sql: Database,
  settings: Settings | undefined,
): Promise<void> {
  let api: ZabbixApi | undefined;
  await findings.test('Zabbix API', async () => {
    const candidate = ZabbixApi.of(config.zabbix);
    if (!candidate) {
      return new Off(
        'Without zabbix.url and zabbix.token, changes in Remedy are not written to problems, and install cannot run.',
      );
    }
    const detail = await checkApi(candidate, config, settings && sql);
    api = candidate;
    return detail;
  });
  if (settings) await findings.test('Media type', () => checkMediaType(config, sql, settings, api));
  else findings.skip(['Media type'], 'the database');
  if (settings?.clones.length) await findings.test('Clones', () => checkClones(settings));
  if (settings) await findings.test('Network group', () => checkNetworkGroup(sql, settings));

  const working = api;
  if (working && settings?.mediaType)
    await findings.test('Actions', () => checkActions(working, sql, settings.mediatypeids));
  else findings.skip(['Actions'], 'the Zabbix API and the media type');
  if (settings?.mediaType && findings.hasPassed('Tables'))
    await findings.test('Unsent problems', () => checkUnsent({ database: sql, settings }));
  if (working) await findings.test('Module', () => checkModule(working));
  else findings.skip(['Module'], 'the Zabbix API');
  await findings.test('Bridge', () => checkBridge(config));
  await working?.close();
}

export async function checkApi(api: ZabbixApi, config: Config, sql: Sql | undefined): Promise<string> {
  await api.call('event.get', { output: ['eventid'], eventids: [] }).catch((error: unknown) => {
    if (!(error instanceof ApiRefusal)) throw error;
    throw new UserError(`${error.message} Set zabbix.token to an enabled API token of a super admin.`);
  });
  const user = sql && (await authenticate(sql, config.zabbix.token ?? '', 'event.get'));
  if (typeof user === 'string') {
    throw new UserError(
      'The frontend takes zabbix.token, but the database lacks it. zabbix.url and zabbix.database must be of one Zabbix.',
    );
  }
  if (user && !user.superAdmin)
    throw new UserError(`zabbix.token is of ${user.username}, who is no super admin. Use a super admin's.`);
  return `${await api.version()}${user ? `, as ${user.username}` : ''}`;
}

async function checkModule(api: ZabbixApi): Promise<string | Off> {
  const module = await findModule(api);
  const install = `${INSTALL} --frontend-dir /usr/share/zabbix`;
  if (!module) return new Off(`Not installed, so Zabbix's pages show no tickets. ${install}`);
  if (module.status !== '1') throw new UserError(`The module is disabled. ${install}`);
  const serves = (version: 1 | 2): Promise<boolean> =>
    api.serves(`modules/${MODULE_ID}/${moduleAssetsDir(version)}/main.js`);
  if (!(await serves(await manifestVersion(api)))) {
    const cause =
      (await serves(1)) || (await serves(2))
        ? `The module was installed for another version of Zabbix, and ${await api.version()} cannot load it.`
        : `The frontend at ${new URL('.', api.endpoint).href} does not serve this version's module.`;
    throw new UserError(`${cause} On its machine, ${install.toLowerCase()}`);
  }
  return `Enabled, with the bridge at ${module.config.bridges?.join(', ')}`;
}

export async function checkBridge({ listen, zabbix }: Config): Promise<string | Off> {
  const address = reachable(parseAddress(listen.media));
  const request = JSON.stringify({ request: 'media.status', sid: zabbix.token ?? '' });
  const reply = await exchange(address, request, 10_000).catch(() => undefined);
  if (reply === undefined) {
    return new Warning(
      `Nothing answers at ${formatAddress(address)}. No problem reaches Remedy until a bridge runs: zabbix-remedy serve`,
    );
  }
  const { link } = JSON.parse(reply) as { link?: { error?: string } };
  if (!link?.error) return `Running at ${formatAddress(address)}`;
  return new Warning(`It runs, but cannot use Remedy. Restart it if you have changed the file since. ${link.error}`);
}

async function checkNetworkGroup(sql: Sql, { values }: Settings): Promise<string | Off> {
  const name = values.networkGroup.value;
  if (name === '') return new Off('None is set, so no host gets the network Service CI.');
  const known = await hostGroupNames(sql);
  return known.includes(name) ? name : new Warning(`Zabbix has no host group "${name}".${suggestion(name, known)}`);
}

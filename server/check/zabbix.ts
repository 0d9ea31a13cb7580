import type { Config } from '../config/config.js';
import type { Sql } from '../database/database.js';
import { exchange } from '../protocol/tcpClient.js';
import { findMediaType, isCurrent, ownUrl } from '../setup/mediaType.js';
import { findModule, MODULE_ID, moduleAssetsDir } from '../setup/module.js';
import { formatAddress, parseAddress, reachable } from '../util/address.js';
import { UserError } from '../util/errors.js';
import { suggestion } from '../util/text.js';
import { ApiRefusal, ZabbixApi } from '../zabbix/api.js';
import { hostGroupNames } from '../zabbix/hosts.js';
import { expandMacros } from '../zabbix/macros.js';
import { bridgeUrlsIn } from '../zabbix/mediaTypes.js';
import type { Settings } from '../zabbix/settings.js';
import { authenticate } from '../zabbix/users.js';
import { checkActions } from './actions.js';
import { Off, Warning, type Findings } from './finding.js';

/** Zabbix's default for StartAlerters. */
const ALERTERS = 3;
const INSTALL = 'Run: zabbix-remedy install';

export async function checkZabbix(
  findings: Findings,
  config: Config,
  sql: Sql,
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
  if (working) await findings.test('Module', () => checkModule(working, config));
  else findings.skip(['Module'], 'the Zabbix API');
  await findings.test('Bridge', () => checkBridge(config));
  await working?.close();
}

async function checkApi(api: ZabbixApi, config: Config, sql: Sql | undefined): Promise<string> {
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

async function checkMediaType(
  config: Config,
  sql: Sql,
  { mediaType }: Settings,
  api: ZabbixApi | undefined,
): Promise<string> {
  const name = `"${config.zabbix.mediaType}"`;
  if (!mediaType) throw new UserError(`Zabbix has no media type ${name}. ${INSTALL}`);
  if (!mediaType.enabled) throw new UserError(`${name} is disabled. ${INSTALL}`);
  const parameter = (key: string): Promise<string> =>
    expandMacros(sql, mediaType.parameters[key] ?? '').catch(() => '');
  if ((await parameter('bridge_token')) !== config.listen.token) {
    throw new UserError(
      `The bridge_token of ${name} is not listen.token. Correct it, or its macro. Or ${INSTALL.toLowerCase()}`,
    );
  }
  if (api && !isCurrent((await findMediaType(api, mediaType.name))?.script)) {
    throw new UserError(`The script of ${name} is not that of this version. ${INSTALL}`);
  }
  const urls = bridgeUrlsIn(await parameter('bridge_url'));
  const own = new URL(ownUrl(config));
  // A name can lead here in ways that we cannot see, but a list of other ports on this very address cannot.
  if (
    urls.every(
      (url) => !URL.canParse(url) || (new URL(url).hostname === own.hostname && new URL(url).origin !== own.origin),
    )
  ) {
    throw new UserError(`The bridge_url of ${name} does not lead to this bridge, ${own.origin}. ${INSTALL}`);
  }
  return `${name} sends to ${urls.join(', ')}`;
}

async function checkModule(api: ZabbixApi, config: Config): Promise<string | Off> {
  const module = await findModule(api);
  const install = `${INSTALL} --frontend-dir /usr/share/zabbix`;
  if (!module) return new Off(`Not installed, so Zabbix's pages show no tickets. ${install}`);
  if (module.status !== '1') throw new UserError(`The module is disabled. ${install}`);
  if (!(await api.serves(`modules/${MODULE_ID}/${moduleAssetsDir()}/main.js`))) {
    throw new UserError(
      `The frontend at ${config.zabbix.url} does not serve this version's module. On its machine, ${install.toLowerCase()}`,
    );
  }
  return `Enabled, with the bridge at ${module.config.bridges?.join(', ')}`;
}

async function checkBridge({ listen, zabbix }: Config): Promise<string | Off> {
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
  if (name === '') return new Off('None is set, so every host gets the server Service CI.');
  const known = await hostGroupNames(sql);
  return known.includes(name) ? name : new Warning(`Zabbix has no host group "${name}".${suggestion(name, known)}`);
}

function checkClones({ mediaType, clones }: Settings): string | Warning {
  const lines = clones.map(({ name, differs }) =>
    differs
      ? `"${name}" has another ${differs}, so this bridge leaves its alerts alone.`
      : `"${name}" is delivered too.`,
  );
  const enabled = [...(mediaType ? [mediaType] : []), ...clones].filter((type) => type.enabled);
  const sessions = enabled.reduce((sum, type) => sum + (type.sessions || Infinity), 0);
  if (sessions < ALERTERS) return lines.join(' ');
  const total = sessions === Infinity ? 'unlimited' : sessions;
  return new Warning(
    `${lines.join(' ')} Together they have ${total} sessions, so a bridge that hangs can hold up other media. ` +
      `Keep the sum below the Zabbix server's StartAlerters, which is ${ALERTERS} by default.`,
  );
}

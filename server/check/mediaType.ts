import type { Config } from '../config/config.js';
import { SETTING_PARAMETERS } from '../core/settings.js';
import type { Sql } from '../database/database.js';
import { findMediaType, isCurrent, ownUrl } from '../setup/mediaType.js';
import { UserError } from '../util/errors.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { isCluster, schemaVersion, ZABBIX_7_0 } from '../zabbix/databaseFacts.js';
import { expandMacros, hasMacros, VaultMacro } from '../zabbix/macros.js';
import { ALERT_PARAMETERS } from '../zabbix/mediaTypeDefinition.js';
import { bridgeUrlsIn, type MediaType } from '../zabbix/mediaTypes.js';
import type { Settings } from '../zabbix/settings.js';
import { INSTALL, Warning } from './finding.js';

/** Zabbix's default for StartAlerters. */
const ALERTERS = 3;
const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

export async function checkMediaType(
  config: Config,
  sql: Sql,
  { mediaType }: Settings,
  api: ZabbixApi | undefined,
): Promise<string | Warning> {
  const name = `"${config.zabbix.mediaType}"`;
  if (!mediaType) throw new UserError(`Zabbix has no media type ${name}. ${INSTALL}`);
  if (!mediaType.enabled) throw new UserError(`${name} is disabled. ${INSTALL}`);
  const token = await parameter(sql, mediaType, 'bridge_token');
  if (token !== undefined && token !== config.listen.token) {
    throw new UserError(
      `The bridge_token of ${name} is not listen.token. Correct it, or its macro. Or ${INSTALL.toLowerCase()}`,
    );
  }
  if (api && !isCurrent((await findMediaType(api, mediaType.name))?.script)) {
    throw new UserError(`The script of ${name} is not that of this version. ${INSTALL}`);
  }
  const [altered] = Object.entries(ALERT_PARAMETERS).filter(([key, value]) => mediaType.parameters[key] !== value);
  if (altered) throw new UserError(`The parameter ${altered[0]} of ${name} is not ${altered[1]}. ${INSTALL}`);

  const listed = await parameter(sql, mediaType, 'bridge_url');
  const urls = bridgeUrlsIn(listed ?? '');
  const reachable = urls.filter((url) => URL.canParse(url)).map((url) => new URL(url));
  const own = new URL(ownUrl(config));
  // A name can lead here in ways that we cannot see, but a list of other ports on this very address cannot.
  if (listed !== undefined && reachable.every((url) => url.hostname === own.hostname && url.origin !== own.origin)) {
    throw new UserError(`The bridge_url of ${name} does not lead to this bridge, ${own.origin}. ${INSTALL}`);
  }

  const warnings = [
    token === undefined && 'Its bridge_token is in a vault, so it cannot be compared with listen.token.',
    listed === undefined && "Its bridge_url is in a vault, so it cannot be compared with this bridge's address.",
    await clusterWarning(sql, reachable),
    await passwordWarning(sql, mediaType),
  ].filter(Boolean);
  const found = `${name} sends to ${urls.join(', ') || 'an address from a vault'}`;
  return warnings.length === 0 ? found : new Warning(`${found}. ${warnings.join(' ')}`);
}

/** `undefined` where only the Zabbix server can read it. */
function parameter(sql: Sql, { parameters }: MediaType, name: string): Promise<string | undefined> {
  return expandMacros(sql, parameters[name] ?? '').catch((error: unknown) =>
    error instanceof VaultMacro ? undefined : '',
  );
}

async function clusterWarning(sql: Sql, urls: readonly URL[]): Promise<string | undefined> {
  const local = urls.length > 0 && urls.every(({ hostname }) => LOOPBACK.test(hostname));
  if (!local || !(await isCluster(sql))) return undefined;
  return 'Zabbix runs as a cluster, and each node looks there on its own machine. Run a bridge on every node, or set listen.urls.';
}

async function passwordWarning(sql: Sql, { parameters }: MediaType): Promise<string | undefined> {
  const password = parameters[SETTING_PARAMETERS.password] ?? '';
  if (password === '' || hasMacros(password) || (await schemaVersion(sql)) >= ZABBIX_7_0) return undefined;
  return `Before Zabbix 7.0, any Admin can read its ${SETTING_PARAMETERS.password}. Empty that, and set remedy.password.`;
}

export function checkClones({ mediaType, clones }: Settings): string | Warning {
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

import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/config.js';
import { SETTING_NAMES, SETTING_PARAMETERS, type SettingName } from '../core/settings.js';
import type { Sql } from '../database/database.js';
import { formatAddress, parseAddress, reachable } from '../util/address.js';
import { UserError } from '../util/errors.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { ALERT_PARAMETERS, MESSAGE_TEMPLATES, OPTIONS, WEBHOOK, webhookScript } from '../zabbix/mediaTypeDefinition.js';
import { bridgeUrlsIn, readMediaTypes, readPatchedMediaType, type PatchedMediaType } from '../zabbix/mediaTypes.js';
import type { Change } from './change.js';
import { moveChanges } from './takeOver.js';

type Parameters = Readonly<Record<string, string>>;

/** This bridge's HTTP listener, as a client on the same machine reaches it. */
export function ownUrl({ listen }: Config): string {
  return `${listen.tls ? 'https' : 'http'}://${formatAddress(reachable(parseAddress(listen.http)))}`;
}

export async function findMediaType(api: ZabbixApi, name: string): Promise<Record<string, string> | undefined> {
  const output = ['mediatypeid', 'status', 'script'];
  return (await api.call<Record<string, string>[]>('mediatype.get', { output, filter: { name } }))[0];
}

export async function mediaTypeChanges(config: Config, sql: Sql, api: ZabbixApi): Promise<Change[]> {
  const name = config.zabbix.mediaType;
  const patched = await readPatchedMediaType(sql);
  // The API can delete a row of type 101, but not change or rename it. Where it has our name, ours takes that last.
  const interim = `${name} (new)`;
  const types = await readMediaTypes(sql);
  const ours = types.find((type) => type.name === name) ?? types.find((type) => type.name === interim);
  const nameForNow = ours?.name ?? (patched?.name === name ? interim : name);
  const named = await findMediaType(api, nameForNow);
  if (named && !ours) {
    throw new UserError(`Zabbix has another media type called "${name}". Rename it, or set zabbix.mediaType.`);
  }
  const parameters = parametersFor(config, ours?.parameters ?? {}, ours?.parameters.remedy_url ? undefined : patched);
  const essentials = {
    status: 0,
    script: webhookScript(),
    parameters: Object.entries(parameters).map(([name, value]) => ({ name, value })),
  };
  const ourId = async (): Promise<string | undefined> => (await findMediaType(api, nameForNow))?.mediatypeid;
  const update = async (properties: object): Promise<unknown> =>
    api.call('mediatype.update', { mediatypeid: await ourId(), ...properties });

  const changes: Change[] = [];
  if (!ours) {
    changes.push({
      description: `Create the media type "${nameForNow}"${patched ? `, with the settings of "${patched.name}"` : ''}`,
      apply: () => api.call('mediatype.create', { name: nameForNow, ...newMediaType(), ...essentials }),
    });
  } else if (!ours.enabled || !isCurrent(named?.script) || !isDeepStrictEqual(ours.parameters, parameters)) {
    changes.push({ description: `Update the media type "${nameForNow}"`, apply: () => update(essentials) });
  }
  if (patched) changes.push(...(await moveChanges(api, patched.mediatypeid, ourId)));
  if (patched?.name === name) {
    const apply = (): Promise<unknown> => api.call('mediatype.delete', [patched.mediatypeid]);
    changes.push({ description: `Delete the patched media type "${name}", which nothing uses any more`, apply });
  }
  if (nameForNow !== name)
    changes.push({ description: `Rename "${nameForNow}" to "${name}"`, apply: () => update({ name }) });
  return changes;
}

/** Zabbix's import and its form store a script with CRLF. */
export function isCurrent(script: string | undefined): boolean {
  return script?.replaceAll('\r\n', '\n') === webhookScript();
}

function parametersFor(config: Config, existing: Parameters, patched: PatchedMediaType | undefined): Parameters {
  // A secret from the file stays in the file.
  const fromFile = (name: SettingName): string => {
    const value = config.remedy[name] ?? '';
    return name === 'password' || (name === 'proxy' && value.includes('@')) ? '' : value;
  };
  const settings = SETTING_NAMES.map((name) => {
    const parameter = SETTING_PARAMETERS[name];
    return [
      parameter,
      existing[parameter] || patched?.settings[name] || (existing[parameter] ?? fromFile(name)),
    ] as const;
  });
  const urls = config.listen.urls?.length ? config.listen.urls : [ownUrl(config)];
  // An administrator's list of bridges stays while it includes this one, and so does a macro.
  const listed = bridgeUrlsIn(existing.bridge_url ?? '');
  const keepUrls =
    existing.bridge_url?.includes('{$') || (!config.listen.urls && urls.every((url) => listed.includes(url)));
  return {
    ...existing,
    ...ALERT_PARAMETERS,
    ...Object.fromEntries(settings),
    bridge_url: keepUrls ? (existing.bridge_url ?? '') : urls.join(' '),
    bridge_token: existing.bridge_token?.includes('{$') ? existing.bridge_token : config.listen.token,
  };
}

/** What is set once, and is the administrator's from then on. */
function newMediaType(): object {
  return {
    type: WEBHOOK,
    maxsessions: OPTIONS.sessions,
    maxattempts: OPTIONS.attempts,
    attempt_interval: OPTIONS.attemptInterval,
    timeout: OPTIONS.timeout,
    process_tags: 1,
    show_event_menu: 1,
    event_menu_url: OPTIONS.menuUrl,
    event_menu_name: OPTIONS.menuName,
    description: OPTIONS.description,
    message_templates: MESSAGE_TEMPLATES.map(({ subject, message }, recovery) => {
      return { eventsource: 0, recovery, subject, message };
    }),
  };
}

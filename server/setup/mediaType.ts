import type { Config } from '../config/config.js';
import type { Sql } from '../store/database.js';
import { formatAddress, parseAddress, reachable } from '../util/address.js';
import { UserError } from '../util/errors.js';
import type { ZabbixApi } from '../zabbix/api.js';
import {
  ALERT_PARAMETERS,
  MESSAGE_TEMPLATES,
  OPTIONS,
  SETTING_NAMES,
  SETTING_PARAMETERS,
  WEBHOOK,
  webhookScript,
  type SettingName,
} from '../zabbix/mediaTypeDefinition.js';
import { readMediaTypes, readPatchedMediaType, type PatchedMediaType } from '../zabbix/mediaTypes.js';
import type { Change } from './change.js';

type Parameters = Readonly<Record<string, string>>;

/** Where the Zabbix server is to find the bridges. */
export function bridgeUrls({ listen }: Config): string[] {
  if (listen.urls?.length) return listen.urls;
  return [`${listen.tls ? 'https' : 'http'}://${formatAddress(reachable(parseAddress(listen.http)))}`];
}

export async function findMediaType(api: ZabbixApi, name: string): Promise<Record<string, string> | undefined> {
  const output = ['mediatypeid', 'status', 'script'];
  return (await api.call<Record<string, string>[]>('mediatype.get', { output, filter: { name } }))[0];
}

export async function mediaTypeChanges(config: Config, sql: Sql, api: ZabbixApi): Promise<Change[]> {
  const name = config.zabbix.mediaType;
  const ours = (await readMediaTypes(sql)).find((type) => type.name === name);
  const patched = await readPatchedMediaType(sql);
  const named = await findMediaType(api, name);
  if (named && !ours && named.mediatypeid !== patched?.mediatypeid) {
    throw new UserError(`Zabbix has another media type called "${name}". Rename it, or set zabbix.mediaType.`);
  }
  const parameters = parametersFor(config, ours?.parameters ?? {}, patched);
  const essentials = {
    status: 0,
    script: webhookScript(),
    parameters: Object.entries(parameters).map(([name, value]) => ({ name, value })),
  };

  if (ours) {
    const sameParameters = Object.entries(parameters).every(([name, value]) => ours.parameters[name] === value);
    if (ours.enabled && sameParameters && named?.script === essentials.script) return [];
    const apply = (): Promise<unknown> =>
      api.call('mediatype.update', { mediatypeid: ours.mediatypeid, ...essentials });
    return [{ description: `Update the media type "${name}"`, apply }];
  }
  const whole = { name, ...newMediaType(), ...essentials };
  if (!patched)
    return [{ description: `Create the media type "${name}"`, apply: () => api.call('mediatype.create', whole) }];
  // Turning the same row into a webhook keeps the users' media and the actions that name it.
  return [
    {
      description: `Take over the patched media type "${patched.name}" and its settings, as "${name}"`,
      apply: () => api.call('mediatype.update', { mediatypeid: patched.mediatypeid, ...whole }),
    },
  ];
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
  const urls = bridgeUrls(config);
  // An administrator's list of bridges stays while it includes this one, and so does a macro.
  const listed = existing.bridge_url?.split(/[\s,]+/) ?? [];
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

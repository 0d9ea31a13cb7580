import type { Config } from '../config/config.js';
import { isInGroup, setVariables, type EventVariables } from '../core/event.js';
import {
  SETTING_NAMES,
  SETTING_PARAMETERS,
  type Setting,
  type SettingName,
  type SettingValues,
} from '../core/settings.js';
import type { Sql } from '../database/database.js';
import { UserError } from '../util/errors.js';
import { clonesOf, type Clone } from './clones.js';
import { HOST_GROUPS, HOST_ID } from './events.js';
import { expandMacros, hasMacros, MacroError } from './macros.js';
import { readMediaTypes, type MediaType } from './mediaTypes.js';

/** The six settings that can stand in the configuration file or on the media type, as they are now. */
export class Settings {
  private constructor(
    private readonly sql: Sql,
    private readonly remedy: Config['remedy'],
    readonly mediaType: MediaType | undefined,
    readonly clones: readonly Clone[],
    readonly values: SettingValues,
  ) {}

  static async read(sql: Sql, config: Config): Promise<Settings> {
    return Settings.of(sql, config, await readMediaTypes(sql));
  }

  static async of(sql: Sql, config: Config, types: readonly MediaType[]): Promise<Settings> {
    const mediaType = types.find(({ name }) => name === config.zabbix.mediaType);
    const values = {} as Record<SettingName, Setting>;
    for (const name of SETTING_NAMES) {
      const fromFile = config.remedy[name];
      values[name] =
        fromFile === undefined ? await fromMediaType(sql, mediaType, name) : { value: fromFile, source: 'file' };
    }
    return new Settings(sql, config.remedy, mediaType, await clonesOf(sql, mediaType, types, values.url.value), values);
  }

  /** Of the media type, and of those of its clones that lead here. */
  get mediatypeids(): string[] {
    return [this.mediaType ?? [], this.clones.filter(({ differs }) => !differs)].flat().map((type) => type.mediatypeid);
  }

  /** An event's stored variables, with those that follow from today's settings. */
  async complete(stored: EventVariables): Promise<EventVariables> {
    const { [HOST_ID]: hostid, [HOST_GROUPS]: groupList = '[]', ...variables } = stored;
    const groups = JSON.parse(groupList) as string[];
    const networkGroup = await this.forHost('networkGroup', hostid);
    return {
      ...variables,
      ...setVariables('host.groups', groups),
      'host.inNetworkGroup': String(isInGroup(groups, networkGroup)),
      'remedy.company': await this.forHost('company', hostid),
      'remedy.networkCI': this.remedy.networkCI.name,
      'remedy.networkReconId': this.remedy.networkCI.reconId,
      'remedy.serverCI': this.remedy.serverCI.name,
      'remedy.serverReconId': this.remedy.serverCI.reconId,
    };
  }

  private async forHost(name: SettingName, hostid: string | undefined): Promise<string> {
    const raw = this.mediaType?.parameters[SETTING_PARAMETERS[name]] ?? '';
    if (this.values[name].source === 'file' || !hasMacros(raw)) return this.values[name].value;
    const setting = await fromMediaType(this.sql, this.mediaType, name, hostid);
    if (setting.problem) throw new UserError(setting.problem);
    return setting.value;
  }
}

async function fromMediaType(
  sql: Sql,
  type: MediaType | undefined,
  name: SettingName,
  hostid?: string,
): Promise<Setting> {
  const parameter = SETTING_PARAMETERS[name];
  const raw = type?.parameters[parameter] ?? '';
  try {
    return { value: await expandMacros(sql, raw, hostid), source: raw ? 'media type' : 'not set' };
  } catch (error) {
    if (!(error instanceof MacroError)) throw error;
    const problem = `The media type's ${parameter} has no value: ${error.message}. Correct it, or set remedy.${name}.`;
    return { value: '', source: 'media type', problem };
  }
}

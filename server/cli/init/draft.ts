import { randomBytes } from 'node:crypto';
import { parseConfig, type Config } from '../../config/config.js';
import { SETTING_NAMES, type SettingValues } from '../../core/settings.js';
import type { DatabaseSettings } from '../../database/location.js';
import { requireConnection } from '../../remedy/connect.js';
import type { RemedyConnection } from '../../remedy/remedy.js';
import { configText } from '../../setup/configText.js';
import type { Answers } from './questions.js';

/** The configuration that is being written. Answers are tested on what the bridge would read from its text. */
export class Draft {
  readonly zabbix: Partial<Config['zabbix']>;
  readonly remedy: Partial<Config['remedy']>;
  rules?: string;
  private readonly token = randomBytes(24).toString('hex');

  constructor(
    readonly file: string,
    answers: Answers,
    fromServer?: DatabaseSettings,
  ) {
    const { database, zabbixUrl, zabbixToken, remedyUrl, remedyUsername, remedyPassword, company } = answers;
    this.zabbix = { ...fromServer, database, url: zabbixUrl, token: zabbixToken };
    this.remedy = { url: remedyUrl, username: remedyUsername, password: remedyPassword, company };
  }

  get api(): Config['remedy']['api'] {
    return /\/services\/ARService/i.test(this.remedy.url ?? '') ? 'soap' : 'rest';
  }

  text(remedy = this.remedy): string {
    return configText({
      zabbix: this.zabbix,
      listen: { token: this.token },
      remedy: { ...remedy, api: this.api, company: remedy.company || undefined },
      rules: this.rules,
    });
  }

  /** `remedy` can stand in for answers that have yet to be tested. */
  config(remedy = this.remedy): Config {
    return parseConfig(this.text(remedy), this.file);
  }
}

/** To Remedy, by the file's settings alone. */
export function connectionIn({ remedy }: Config): RemedyConnection {
  const settings = SETTING_NAMES.map((name) => [name, { value: remedy[name] ?? '', source: 'file' }]);
  return requireConnection(remedy, Object.fromEntries(settings) as SettingValues);
}

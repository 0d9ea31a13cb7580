/** The specification's six settings: their keys under `remedy` in the configuration, and their parameters. */
export const SETTING_PARAMETERS = {
  url: 'remedy_url',
  username: 'remedy_username',
  password: 'remedy_password',
  proxy: 'remedy_proxy',
  company: 'remedy_company',
  networkGroup: 'remedy_network_group',
} as const;

export type SettingName = keyof typeof SETTING_PARAMETERS;
export const SETTING_NAMES = Object.keys(SETTING_PARAMETERS) as SettingName[];

export interface Setting {
  readonly value: string;
  readonly source: 'file' | 'media type' | 'not set';
  /** Why its macros could not be filled in. */
  readonly problem?: string;
}

export type SettingValues = Readonly<Record<SettingName, Setting>>;

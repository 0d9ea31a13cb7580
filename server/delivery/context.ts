import type { Config } from '../config/config.js';
import type { Database } from '../database/database.js';
import type { RemedyClient } from '../remedy/client.js';
import type { MarkerSearch } from '../remedy/markerSearch.js';
import type { Rules } from '../rules/rules.js';
import type { KeyIndex } from '../store/candidates.js';
import type { Log } from '../util/log.js';
import type { Settings } from '../zabbix/settings.js';

/** What the parts of a running bridge share. The rules and the settings are replaced when they change. */
export interface Context {
  readonly config: Config;
  readonly database: Database;
  readonly remedy: RemedyClient;
  readonly keys: KeyIndex;
  readonly markers: MarkerSearch;
  readonly log: Log;
  /** Keeps this Zabbix's markers apart from another's. */
  readonly instance: string;
  rules: Rules;
  settings: Settings;
}

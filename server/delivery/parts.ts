import type { Config } from '../config/config.js';
import type { Database } from '../database/database.js';
import type { RemedyClient } from '../remedy/client.js';
import type { MarkerSearch } from '../remedy/markerSearch.js';
import type { Rules } from '../rules/rules.js';
import type { KeyIndex } from '../store/candidates.js';
import type { Log } from '../util/log.js';
import type { Settings } from '../zabbix/settings.js';

/** The parts of a running bridge. `rules` and `settings` are read anew at each use, since they can be replaced. */
interface Parts {
  readonly config: Config;
  readonly database: Database;
  readonly remedy: RemedyClient;
  readonly keys: KeyIndex;
  readonly markers: MarkerSearch;
  readonly log: Log;
  /** Keeps this Zabbix's markers apart from another's. */
  readonly instance: string;
  readonly rules: Rules;
  readonly settings: Settings;
}

/** The parts that a function takes: those that it names, and no others. */
export type Uses<Name extends keyof Parts> = Pick<Parts, Name>;

/** All of them, for the one place that wires them together and replaces them. */
export type Wiring = { -readonly [Name in keyof Parts]: Parts[Name] };

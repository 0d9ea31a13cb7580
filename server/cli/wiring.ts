import type { Config } from '../config/config.js';
import { Database } from '../database/database.js';
import { requireMigrated } from '../database/migrations.js';
import type { Uses, Wiring } from '../delivery/parts.js';
import { requireSameRemedy } from '../delivery/sameRemedy.js';
import { RemedyClient, type Stores } from '../remedy/client.js';
import type { openRemedy } from '../remedy/connect.js';
import { MarkerSearch } from '../remedy/markerSearch.js';
import { markerWays } from '../remedy/markerWays.js';
import { readRules } from '../rules/load.js';
import { ownIncidents } from '../store/absences.js';
import { KeyIndex } from '../store/candidates.js';
import { documentCache, readState, refusalLedger } from '../store/state.js';
import { NO_LOG, type Log } from '../util/log.js';
import { requireZabbixSchema } from '../zabbix/databaseFacts.js';
import { Settings } from '../zabbix/settings.js';

export async function withDatabase<T>(config: Config, work: (database: Database) => Promise<T>): Promise<T> {
  const database = new Database(config.zabbix);
  try {
    await database.synchronise();
    await requireZabbixSchema(database);
    return await work(database);
  } finally {
    await database.close();
  }
}

export function withTables<T>(config: Config, work: (database: Database) => Promise<T>): Promise<T> {
  return withDatabase(config, (database) => requireMigrated(database).then(() => work(database)));
}

/** For commands that need neither the rules nor Remedy. */
export function withStoredFacts<T>(
  config: Config,
  work: (parts: Uses<'config' | 'database' | 'settings'>) => Promise<T>,
): Promise<T> {
  return withTables(config, async (database) =>
    work({ config, database, settings: await Settings.read(database, config) }),
  );
}

/** For commands that only look: they log nothing, and store nothing. */
export function withReadOnlyParts<T>(config: Config, work: (parts: Wiring) => Promise<T>): Promise<T> {
  return withDatabase(config, async (database) => {
    const parts = await wireParts(config, database, NO_LOG, { looks: true });
    return work(parts).finally(() => parts.remedy.close());
  });
}

export async function wireParts(
  config: Config,
  database: Database,
  log: Log,
  { looks, openAdapter }: { looks?: boolean; openAdapter?: typeof openRemedy } = {},
): Promise<Wiring> {
  const rules = readRules(config.rules);
  await requireMigrated(database);
  const settings = await Settings.read(database, config);
  const stores: Stores = {
    cache: { ...documentCache(database), ...(looks && { save: () => Promise.resolve() }) },
    refusals: refusalLedger(database),
    requireOurs: (url, adapter) => requireSameRemedy(database, url, adapter, { looks }),
  };
  const remedy = new RemedyClient(config, stores, log, openAdapter);
  remedy.configure(settings.values);
  const instance = (await readState(database, 'instance')) ?? '';
  const markers = new MarkerSearch({
    use: remedy.as('troubled'),
    ways: () => markerWays(config.remedy, parts.settings.values.username.value),
    ownIncidents: (time) => ownIncidents(database, time),
    now: () => database.now(),
  });
  const parts: Wiring = {
    config,
    database,
    remedy,
    markers,
    keys: new KeyIndex(database),
    log,
    instance,
    rules,
    settings,
  };
  return parts;
}

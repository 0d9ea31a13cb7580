import { readRules, type Config } from '../config/config.js';
import type { Context } from '../delivery/context.js';
import { RemedyClient } from '../remedy/client.js';
import type { DocumentCache } from '../remedy/remedy.js';
import { KeyIndex } from '../store/candidates.js';
import { Database } from '../store/database.js';
import { requireMigrated } from '../store/migrations.js';
import { documentCache, readState } from '../store/state.js';
import { NO_LOG, type Log } from '../util/log.js';
import { Settings } from '../zabbix/settings.js';
import { requireZabbixSchema } from '../zabbix/databaseFacts.js';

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

/** For commands that only look: they log nothing, and store no WSDL. */
export function withReadOnlyContext<T>(config: Config, work: (context: Context) => Promise<T>): Promise<T> {
  return withDatabase(config, async (database) => {
    const cache = { ...documentCache(database), save: () => Promise.resolve() };
    const context = await openContext(config, database, NO_LOG, cache);
    return work(context).finally(() => context.remedy.close());
  });
}

export async function openContext(
  config: Config,
  database: Database,
  log: Log,
  cache: DocumentCache = documentCache(database),
): Promise<Context> {
  const rules = readRules(config.rules);
  await requireMigrated(database);
  const settings = await Settings.read(database, config);
  const remedy = new RemedyClient(config, cache, () => database.now(), log);
  remedy.configure(settings);
  const instance = (await readState(database, 'instance')) ?? '';
  return { config, database, remedy, keys: new KeyIndex(database), log, instance, rules, settings };
}

// A real database with Zabbix's tables, set up once as `install` does it.
import { loadConfig, type Config } from '../../server/config/config.js';
import { Database, type Sql } from '../../server/database/database.js';
import type { DatabaseName } from '../../server/playground/sandbox/sandbox.js';
import { ALERTING_NAMES } from '../../server/setup/alerting.js';
import { COLD_START_MS, World } from '../support/world.js';
import { HOSTS } from './scenario.js';
import type { Configuration } from './zabbix.js';

export const SYNC_MS = 60_000;
/** PostgreSQL's own cleaner comes too seldom for all the rows that the runs leave dead. */
const RUNS_BETWEEN_CLEANING = 5;
const OWN_TABLES = ['state', 'bridge', 'delivery', 'lane', 'incident', 'change', 'alert', 'detail', 'finding', 'key'];
const CLEANING = `VACUUM ticket, alerts, problem, events, ${OWN_TABLES.map((name) => `remedy_${name}`).join(', ')}`;

/** A site for the tests of the enclosing `describe`. */
export function useSite(database: DatabaseName) {
  const site = new Site(database);
  before(function () {
    this.timeout(COLD_START_MS);
    return site.start();
  });
  after(() => site.stop());
  return site;
}

export class Site {
  config!: Config;
  configuration!: Configuration;
  private database!: Database;
  private runs = 0;
  private readonly world: World;

  constructor(readonly name: DatabaseName) {
    const config = { sync: { interval: `${SYNC_MS}ms`, readNew: true } };
    this.world = new World({ database: name, upTo: 'zabbix', server: false, config });
  }

  async start() {
    const { world } = this;
    await world.start();
    await world.installQuickly();
    await world.addAction(2);
    const { zabbix } = world;
    const { mediatypeid } = await zabbix.mediaType();
    await zabbix.call('user.update', { userid: '1', medias: [{ mediatypeid, sendto: 'admin' }] });
    const [{ actionid }] = await zabbix.call('action.get', { filter: { name: ALERTING_NAMES.action } });
    const [{ userid }] = await zabbix.call('user.get', { filter: { username: ALERTING_NAMES.user } });
    const itemids: Record<string, string> = {};
    for (const host of HOSTS) {
      const item = { hostid: await zabbix.host(host), name: 'state', key_: 'state', type: 2, value_type: 4 };
      itemids[host] = await zabbix.create('item', item);
    }
    this.configuration = { recipient: { actionid, userid, mediatypeid, sendto: 'noc' }, itemids };
    this.config = loadConfig(world.setup.file);
    this.database = new Database({ ...this.config.zabbix, databaseSocket: zabbix.sandbox.databaseSocket });
    return this;
  }

  async stop() {
    await this.database.close();
    await this.world.stop();
  }

  /** Gives `work` a connection, and takes back all that it has written. */
  async rolledBack<T>(work: (sql: Sql) => Promise<T>) {
    const { database } = this;
    if (this.name === 'postgresql' && ++this.runs % RUNS_BETWEEN_CLEANING === 0) await database.run(CLEANING);
    return database.connected(async (sql) => {
      await sql.run('START TRANSACTION');
      return work(sql).finally(() => sql.run('ROLLBACK'));
    });
  }
}

import type { Config } from '../config/config.js';
import type { Database } from '../store/database.js';
import { missingGrants } from '../store/grants.js';
import { requireMigrated } from '../store/migrations.js';
import { countDeliveries, listDeliveries } from '../store/queueAdmin.js';
import { messageOf, UserError } from '../util/errors.js';
import { Settings } from '../zabbix/settings.js';
import { describeServer, requireZabbixSchema } from '../zabbix/databaseFacts.js';
import { Warning, type Findings } from './finding.js';

/** Returns the settings, where the database gave them. */
export async function checkDatabase(
  findings: Findings,
  config: Config,
  database: Database,
): Promise<Settings | undefined> {
  const connected = await findings.test('Database', () =>
    describeServer(database).catch((error: unknown) => {
      throw new UserError(`${messageOf(error)}. Correct zabbix.database, or its socket or TLS settings.`);
    }),
  );
  if (!connected) {
    findings.skip(['Grants', 'Zabbix version', 'Tables', 'Queue'], 'the database');
    return undefined;
  }
  await findings.test('Grants', async () => {
    const missing = await missingGrants(database);
    if (missing.length === 0) return 'The account has all that the bridge needs.';
    throw new UserError(
      `The account lacks rights. Run, for that account: ${missing.map((grant) => `GRANT ${grant}`).join('; ')}`,
    );
  });
  await findings.test('Zabbix version', () => requireZabbixSchema(database));
  const migrated = await findings.test('Tables', () => requireMigrated(database).then(() => 'Up to date.'));
  if (migrated) await findings.test('Queue', () => checkQueue(database));
  else findings.skip(['Queue'], 'the tables');
  return Settings.read(database, config).catch(() => undefined);
}

async function checkQueue(database: Database): Promise<string | Warning> {
  const counts = `${await countDeliveries(database, 'pending')} pending, ${await countDeliveries(database, 'failed')} failed.`;
  const oldest = [...(await listDeliveries(database, 'failed', 1)), ...(await listDeliveries(database, 'pending', 1))];
  const reason = oldest.find((delivery) => delivery.reason !== '')?.reason;
  return reason ? new Warning(`${counts} See zabbix-remedy queue list. The oldest says: ${reason}`) : counts;
}

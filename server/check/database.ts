import type { Config } from '../config/config.js';
import type { Database } from '../database/database.js';
import { missingGrants } from '../database/grants.js';
import { requireMigrated } from '../database/migrations.js';
import { describeServer } from '../database/server.js';
import { countMissing, missingIncidents } from '../store/absences.js';
import { countDeliveries, listDeliveries } from '../store/queueAdmin.js';
import { sharedFault } from '../store/troubles.js';
import { messageOf, UserError } from '../util/errors.js';
import { requireZabbixSchema } from '../zabbix/databaseFacts.js';
import { Settings } from '../zabbix/settings.js';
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
    findings.skip(['Grants', 'Zabbix version', 'Tables', 'Queue', 'Incidents'], 'the database');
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
  if (migrated) {
    await findings.test('Queue', () => checkQueue(database));
    await findings.test('Incidents', () => checkIncidents(database));
  } else findings.skip(['Queue', 'Incidents'], 'the tables');
  return Settings.read(database, config).catch(() => undefined);
}

async function checkQueue(database: Database): Promise<string | Warning> {
  const counts = `${await countDeliveries(database, 'pending')} pending, ${await countDeliveries(database, 'failed')} failed.`;
  const fault = await sharedFault(database);
  if (fault) return new Warning(`${counts} They wait as in an outage. ${fault}`);
  const oldest = [...(await listDeliveries(database, 'failed', 1)), ...(await listDeliveries(database, 'pending', 1))];
  const reason = oldest.find((delivery) => delivery.reason !== '')?.reason;
  return reason ? new Warning(`${counts} See zabbix-remedy queue list. The oldest says: ${reason}`) : counts;
}

async function checkIncidents(database: Database): Promise<string> {
  const [example] = await missingIncidents(database, 1);
  if (!example) return 'None is missing in Remedy.';
  throw new UserError(
    `${await countMissing(database)} of our incidents cannot be seen in Remedy, such as ${example.number}, and their ` +
      "deliveries wait. Look at the account's user name, companies and groups. If they were really deleted: " +
      'zabbix-remedy incidents accept-purge',
  );
}

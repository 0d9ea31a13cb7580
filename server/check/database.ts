import type { Config } from '../config/config.js';
import type { Database } from '../store/database.js';
import { missingGrants } from '../store/grants.js';
import { requireMigrated } from '../store/migrations.js';
import { countDeliveries } from '../store/queueAdmin.js';
import { messageOf, UserError } from '../util/errors.js';
import { Settings } from '../zabbix/settings.js';
import { describeServer, requireZabbixSchema } from '../zabbix/version.js';
import type { Findings } from './finding.js';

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
    findings.skip(['Grants', 'Zabbix version', 'Tables'], 'the database');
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
  await findings.test('Tables', async () => {
    await requireMigrated(database);
    const [pending, failed] = [await countDeliveries(database, 'pending'), await countDeliveries(database, 'failed')];
    return `Up to date. Deliveries: ${pending} pending, ${failed} failed.`;
  });
  return Settings.read(database, config).catch(() => undefined);
}

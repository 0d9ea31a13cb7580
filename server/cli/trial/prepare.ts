import type { Config } from '../../config/config.js';
import { SEVERITIES, severityVariables } from '../../core/event.js';
import type { Database } from '../../database/database.js';
import { requireConnection } from '../../remedy/connect.js';
import type { RemedyConnection } from '../../remedy/remedy.js';
import type { Variables } from '../../rules/rules.js';
import { ALERTING_NAMES } from '../../setup/alerting.js';
import { messageOf } from '../../util/errors.js';
import { hostVariables } from '../../zabbix/events.js';
import { hostCalled, type Host } from '../../zabbix/hosts.js';
import { sendToOf } from '../../zabbix/recipients.js';
import { Settings } from '../../zabbix/settings.js';

export interface EventOptions {
  readonly host: string;
  readonly loginId?: string;
}

interface FromZabbix {
  readonly settings: Settings;
  readonly host?: Host;
  readonly sendto?: string;
}

/** How to reach Remedy, and the trial's made-up problem. */
export async function prepare(
  config: Config,
  database: Database,
  options: EventOptions,
): Promise<{ connection: RemedyConnection; event: Variables }> {
  const { settings, host, sendto } = await fromZabbix(config, database, options.host);
  const connection = requireConnection(config.remedy, settings.values);
  const event = await settings.complete({
    ...{ eventid: '0', triggerid: '0', state: 'problem', 'problem.open': 'true', clockMs: String(Date.now()) },
    // Low enough to wake nobody.
    ...severityVariables(SEVERITIES.indexOf('information')),
    ...hostVariables(host ?? { host: options.host, name: options.host }),
    sendto: options.loginId ?? sendto ?? '',
  });
  return { connection, event };
}

/** Remedy can be tried before Zabbix is ready, if the file has its settings. */
async function fromZabbix(config: Config, database: Database, hostName: string): Promise<FromZabbix> {
  try {
    await database.synchronise();
    const settings = await Settings.read(database, config);
    const host = await hostCalled(database, hostName);
    if (!host) console.error(`Zabbix has no host "${hostName}", so the problem has no host groups and no inventory.`);
    return { settings, host, sendto: await sendToOf(database, ALERTING_NAMES.user, settings.mediatypeids) };
  } catch (error) {
    if (config.remedy.url === undefined || config.remedy.password === undefined) throw error;
    console.error(`Going on without Zabbix's hosts and media type. ${messageOf(error)}`);
    return { settings: await Settings.of(database, config, []) };
  }
}

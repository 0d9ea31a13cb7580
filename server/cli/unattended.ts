import type { Command } from 'commander';
import { loadConfig } from '../config/config.js';
import { listUnattended, type UnattendedEntry } from '../intake/unattended.js';
import { SEES_ALL } from '../zabbix/users.js';
import { command, configOption, jsonOption, wholeNumber } from './options.js';
import { formatClock, printJson, printTable } from './output.js';
import { withStoredFacts } from './wiring.js';

interface Options {
  readonly config: string;
  readonly json?: boolean;
  readonly limit: string;
}

export default function unattendedCommand(): Command {
  return command('unattended', 'unattended --json')
    .addOption(configOption())
    .option('--limit <count>', 'how many to show, oldest first', wholeNumber, '1000')
    .addOption(jsonOption())
    .action(async ({ config, json, limit }: Options) => {
      const { data, total } = await withStoredFacts(loadConfig(config), (parts) =>
        listUnattended(parts, SEES_ALL, Number(limit)),
      );
      if (json) return printJson(data);
      const rows = data.map((entry) => [
        entry.eventid,
        entry.severity,
        entry.host,
        entry.name,
        formatClock(entry.clock),
        why(entry),
      ]);
      if (rows.length > 0) printTable(['EVENT', 'SEVERITY', 'HOST', 'PROBLEM', 'SINCE', 'WHY'], rows);
      console.log(`${total} open without an active incident`);
    });
}

function why({ cause, externalid, status, deliveryid, reason }: UnattendedEntry): string {
  if (cause === 'not_sent') return `Not sent: ${reason}`;
  return cause === 'incident_ended' ? `${externalid} is ${status}` : `Delivery ${deliveryid} failed: ${reason}`;
}

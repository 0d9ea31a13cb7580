import type { Command } from 'commander';
import { requestAndPrint, withClientOptions, type ClientOptions } from './client.js';
import { command } from './options.js';

export default function acknowledgeCommand(): Command {
  const example = 'acknowledge --config config.yaml --message "Replacing the disk" 1201';
  const acknowledge = command('acknowledge', example);
  return withClientOptions(acknowledge, "the bridge's host:port (default: listen.media)")
    .argument('<eventid...>', 'Zabbix event IDs')
    .option('--subject <text>', "the summary (default: the problem's name)")
    .option('--message <text>', 'the notes')
    .action((eventids: string[], options: ClientOptions & { subject?: string; message?: string }) => {
      const events = eventids.map((eventid) => ({ eventid, subject: options.subject, message: options.message }));
      return requestAndPrint(options, { request: 'media.acknowledge', events });
    });
}

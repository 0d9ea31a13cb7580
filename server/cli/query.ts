import type { Command } from 'commander';
import { requestAndPrint, withClientOptions, type ClientOptions } from './client.js';
import { command } from './options.js';

export default function queryCommand(): Command {
  const query = command('query', 'query --config config.yaml 1201 1202');
  return withClientOptions(query, "the bridge's host:port (default: listen.media)")
    .argument('<eventid...>', 'Zabbix event IDs')
    .action((eventids: string[], options: ClientOptions) =>
      requestAndPrint(options, { request: 'media.query', eventids }),
    );
}

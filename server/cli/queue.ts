import type { Command } from 'commander';
import { loadConfig } from '../config/config.js';
import type { Database, Transaction } from '../database/database.js';
import { progressOf } from '../store/progress.js';
import {
  countDeliveries,
  dropDeliveries,
  failedDeliveryIds,
  listDeliveries,
  retryDeliveries,
  type Listing,
} from '../store/queueAdmin.js';
import { forgetRefusals } from '../store/state.js';
import { chunks } from '../util/collections.js';
import { UserError } from '../util/errors.js';
import { command, subcommand, configOption, jsonOption, wholeNumber } from './options.js';
import { formatClock, printJson, printTable } from './output.js';
import { withTables } from './wiring.js';

interface Options {
  readonly config: string;
  readonly json?: boolean;
  readonly failed?: boolean;
  readonly force?: boolean;
  readonly limit: string;
}

type Operation = (tx: Transaction, deliveryids: readonly string[], force?: boolean) => Promise<string[]>;

const LEFT_ALONE: Record<string, string> = {
  unknown: 'does not exist. Use the column ID of queue list',
  done: 'is done already',
  dropped: 'was dropped',
  ...Object.fromEntries(
    ['running', 'ready', 'waiting', 'failed'].map((state) => [state, 'was running just now. Try again']),
  ),
};

export default function queueCommand(): Command {
  const list = subcommand('list', 'Show failed and pending deliveries, oldest first.', 'queue list --failed')
    .addOption(configOption())
    .option('--failed', 'only the failed ones')
    .option('--limit <count>', 'how many of each to show', wholeNumber, '100')
    .addOption(jsonOption())
    .action((options: Options) => withQueue(options, (database) => show(database, options)));
  const resume = subcommand('resume', 'End the pause that follows refused log-ins.', 'queue resume')
    .addOption(configOption())
    .action((options: Options) =>
      withQueue(options, async (database) => {
        const ended = await database.exclusive(forgetRefusals);
        console.log(ended > 0 ? 'The account is tried again now.' : 'There is no pause to end.');
      }),
    );
  return command('queue', 'queue list', 'queue retry --failed')
    .addCommand(list)
    .addCommand(
      changeCommand('retry', 'Try deliveries again now.', 'Retrying', retryDeliveries).option(
        '--force',
        'write again without looking for an earlier write of unknown outcome',
      ),
    )
    .addCommand(changeCommand('drop', 'Give deliveries up for good.', 'Dropped', dropDeliveries))
    .addCommand(resume);
}

function withQueue(options: Options, work: (database: Database) => Promise<void>): Promise<void> {
  return withTables(loadConfig(options.config), work);
}

async function show(database: Database, { failed, json, limit }: Options): Promise<void> {
  const listings: Listing[] = failed ? ['failed'] : ['failed', 'pending'];
  const entries = (
    await Promise.all(listings.map((listing) => listDeliveries(database, listing, Number(limit))))
  ).flat();
  if (json) return printJson(entries);
  const rows = entries.map(({ id, state, kind, eventid, clock, attempts, subject, reason }) => {
    return [id, state, kind, eventid, formatClock(clock), attempts, subject.slice(0, 40), reason];
  });
  if (rows.length > 0) printTable(['ID', 'STATE', 'KIND', 'EVENT', 'SINCE', 'TRIES', 'SUBJECT', 'REASON'], rows);
  const counts = listings.map(async (listing) => `${await countDeliveries(database, listing)} ${listing}`);
  console.log((await Promise.all(counts)).join(', '));
}

function changeCommand(name: string, description: string, verb: string, operation: Operation): Command {
  return subcommand(name, description, `queue ${name} 17 18`, `queue ${name} --failed`)
    .argument('[id...]', 'IDs from queue list', (text, earlier: string[] = []) => [...earlier, wholeNumber(text)])
    .addOption(configOption())
    .option('--failed', 'all failed deliveries')
    .action((given: string[], options: Options, self: Command) => {
      if (given.length === 0 && !options.failed) self.error('error: name deliveries by their IDs, or give --failed');
      return withQueue(options, async (database) => {
        const wanted = new Set([...given, ...(options.failed ? await failedDeliveryIds(database) : [])]);
        const found = new Set<string>();
        for (const part of chunks([...wanted], 100)) {
          for (const id of await database.exclusive((tx) => operation(tx, part, options.force))) found.add(id);
        }
        console.log(`${verb} ${found.size} ${found.size === 1 ? 'delivery' : 'deliveries'}.`);
        const missing = [...wanted].filter((id) => !found.has(id));
        const progress = await progressOf(database, missing);
        const reasons = missing.map((id) => `Delivery ${id} ${LEFT_ALONE[progress.get(id)?.state ?? 'unknown']}.`);
        if (reasons.length > 0) throw new UserError(reasons.join('\n'));
      });
    });
}

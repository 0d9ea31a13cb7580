import type { Command } from 'commander';
import { loadConfig } from '../config/config.js';
import { DELETED } from '../core/incident.js';
import type { Database, Transaction } from '../database/database.js';
import type { Uses } from '../delivery/parts.js';
import { observeIncidents } from '../delivery/recording/observations.js';
import { absence } from '../delivery/visibility.js';
import { requireConnection } from '../remedy/connect.js';
import { countMissing, missingIncidents, noteForgotten } from '../store/absences.js';
import { dropLinks, knownAddresses, storeAddresses } from '../store/addresses.js';
import { hasTickets } from '../store/candidates.js';
import { countLive } from '../store/incidents.js';
import { digest } from '../util/digest.js';
import { UserError } from '../util/errors.js';
import { command, configOption, jsonOption, subcommand } from './options.js';
import { formatClock, printJson, printTable } from './output.js';
import { confirm, onTerminal } from './prompt.js';
import { withStoredFacts, withTables } from './wiring.js';

interface Options {
  readonly config: string;
  readonly json?: boolean;
  readonly yes?: boolean;
}

type Parts = Uses<'config' | 'database' | 'settings'>;

const SHOWN = 1000;
const BATCH = 100;

export default function incidentsCommand(): Command {
  const run = (options: Options, work: (database: Database) => Promise<void>): Promise<void> =>
    withTables(loadConfig(options.config), work);
  const missing = subcommand('missing', 'Show the incidents that cannot be seen in Remedy.', 'incidents missing')
    .addOption(configOption())
    .addOption(jsonOption())
    .action((options: Options) => run(options, (database) => show(database, options)));
  const accept = subcommand('accept-purge', 'Take all missing incidents as deleted.', 'incidents accept-purge')
    .addOption(configOption())
    .action((options: Options) => run(options, acceptPurge));
  const description = 'Give up incidents that cannot be read, so that their triggers and keys get new ones.';
  const forgetting = subcommand('forget', description, 'incidents forget INC000000000123')
    .argument('<number...>', 'incident numbers')
    .addOption(configOption())
    .action((numbers: string[], options: Options) => run(options, (database) => forget(database, numbers)));
  const dropping = subcommand('drop-links', 'After a move to another Remedy: drop all tickets.', 'incidents drop-links')
    .addOption(configOption())
    .option('--yes', 'do not ask')
    .action((options: Options) => withStoredFacts(loadConfig(options.config), (parts) => drop(parts, options)));
  const keeping = subcommand(
    'keep-links',
    'Take the present address as that of the same Remedy.',
    'incidents keep-links',
  )
    .addOption(configOption())
    .action((options: Options) => withStoredFacts(loadConfig(options.config), keep));
  return [missing, accept, forgetting, dropping, keeping].reduce(
    (all, one) => all.addCommand(one),
    command('incidents', 'incidents missing'),
  );
}

async function show(database: Database, { json }: Options): Promise<void> {
  const entries = (await missingIncidents(database, SHOWN)).map(({ number, status, since }) => {
    return { externalid: number, status, clock: Math.floor(since / 1000) };
  });
  if (json) return printJson(entries);
  const rows = entries.map(({ externalid, status, clock }) => [externalid, status, formatClock(clock)]);
  if (rows.length > 0) printTable(['INCIDENT', 'LAST STATUS', 'MISSING SINCE'], rows);
  console.log(`${await countMissing(database)} missing`);
}

async function acceptPurge(database: Database): Promise<void> {
  let count = 0;
  for (let more = true; more;) {
    more = await database.exclusive(async (tx) => {
      const numbers = (await missingIncidents(tx, BATCH)).map(({ number }) => number);
      await takeAsDeleted(tx, numbers);
      count += numbers.length;
      return numbers.length === BATCH;
    });
  }
  console.log(`Took ${count} ${count === 1 ? 'incident' : 'incidents'} as deleted.`);
}

async function forget(database: Database, numbers: readonly string[]): Promise<void> {
  for (const number of numbers) {
    if (!(await hasTickets(database, number))) throw new UserError(`No ticket names the incident "${number}".`);
  }
  await database.exclusive(async (tx) => {
    await takeAsDeleted(tx, numbers);
    await noteForgotten(tx, numbers);
  });
  console.log(
    `Forgot ${numbers.join(', ')}. Deliveries that have failed over it wait for: zabbix-remedy queue retry --failed`,
  );
}

async function drop(parts: Parts, { yes }: Options): Promise<void> {
  const { database } = parts;
  const address = addressOf(parts);
  const loss = `This drops every ticket for good, with the links to ${await countLive(database)} incidents that are not closed.`;
  if (!yes && !onTerminal()) throw new UserError(`${loss} To do that, add --yes.`);
  if (!yes && !(await confirm(`${loss} Go on?`, false))) throw new UserError('Stopped.');
  const { failed: open, others } = await database.exclusive(async (tx) => {
    await storeAddresses(tx, [address]);
    return dropLinks(tx, 'Its incident was in another Remedy, and the link to that was dropped.');
  });
  console.log(
    `Dropped all tickets. ${open} open ${open === 1 ? 'problem has' : 'problems have'} none now. For new incidents, run: zabbix-remedy queue retry --failed`,
  );
  if (others.length > 0)
    console.log(`These open problems have no delivery to retry. Run: zabbix-remedy acknowledge ${others.join(' ')}`);
}

async function keep(parts: Parts): Promise<void> {
  await parts.database.exclusive(async (tx) => storeAddresses(tx, [...(await knownAddresses(tx)), addressOf(parts)]));
  console.log('The tickets now lead to the incidents at this address.');
}

function addressOf({ config, settings }: Parts): string {
  return digest(requireConnection(config.remedy, settings.values).url);
}

function takeAsDeleted(tx: Transaction, numbers: readonly string[]): Promise<void> {
  return observeIncidents(
    tx,
    numbers.map((number) => absence(number, DELETED, tx.now())),
  );
}

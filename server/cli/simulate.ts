import type { Command } from 'commander';
import { startSimulator } from '../playground/simulator/simulator.js';
import { parseAddress } from '../util/address.js';
import { parseDuration } from '../util/duration.js';
import { messageOf, UserError } from '../util/errors.js';
import { command, stopRequested } from './options.js';

interface Options {
  readonly listen: string;
  readonly username: string;
  readonly password: string;
  readonly latency: string;
  readonly stock?: boolean;
  readonly stockSite?: boolean;
}

export default function simulateCommand(): Command {
  return command('simulate', 'simulate --latency 400ms')
    .option('--listen <address>', 'where to listen', '127.0.0.1:10188')
    .option('--username <name>', 'the account that it takes', 'zabbix')
    .option('--password <text>', "that account's password", 'remedy')
    .option('--latency <duration>', 'how long each call takes', '0ms')
    .option('--stock', 'publish only the stock create service')
    .option('--stock-site', 'also demand a known customer and a whole support group, and route')
    .action(simulate);
}

async function simulate({ listen, username, password, latency, stock, stockSite }: Options): Promise<void> {
  const latencyMs = parseDuration(latency);
  const stop = stopRequested();
  const options = { ...parseAddress(listen), username, password, monitorService: !stock && !stockSite, stockSite };
  const simulator = await startSimulator(options).catch((error: unknown) => {
    throw new UserError(`Cannot listen on ${listen}: ${messageOf(error)}. Choose another address with --listen.`);
  });
  simulator.latencyMs = latencyMs;
  console.log(
    `Agent's page: ${simulator.origin}/\nSOAP:         ${simulator.url}\nREST:         ${simulator.origin}\nAccount:      ${username}, with the password of --password (by default: remedy)\nCtrl-C ends it.`,
  );
  await stop;
  await simulator.stop();
}

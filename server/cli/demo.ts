import { Option, type Command } from 'commander';
import type { DatabaseName, ZabbixVersion } from '../playground/sandbox/sandbox.js';
import { tour } from '../playground/tour.js';
import { Stage } from './demo/stage.js';
import { command, stopRequested } from './options.js';

interface Options {
  readonly once?: boolean;
  readonly zabbix?: ZabbixVersion;
  readonly database: DatabaseName;
}

export default function demoCommand(): Command {
  return command('demo', 'demo --once')
    .option('--once', 'exit after the tour, with a failure if a step failed')
    .addOption(
      new Option('--zabbix <version>', 'the Zabbix version (default: the newest available)').choices(['6.0', '7.0']),
    )
    .addOption(
      new Option('--database <name>', "Zabbix's database").choices(['mariadb', 'postgresql']).default('mariadb'),
    )
    .action(demo);
}

async function demo({ once, zabbix, database }: Options): Promise<void> {
  const stop = stopRequested();
  const stage = new Stage();
  const show = async (): Promise<true> => {
    await tour(await stage.start(database, zabbix));
    if (once) return true;
    console.log(`\n${stage.addresses()}\n\nCtrl-C ends the demo and removes everything.`);
    await stop;
    return true;
  };
  const shown = show();
  let finished: unknown;
  try {
    finished = await Promise.race([shown, stop]);
  } finally {
    console.log('Cleaning up');
    await stage.stop();
  }
  // A download or a step may still be under way. The sandbox's own exit handlers end whatever it has started.
  if (!finished) process.exit(once ? 1 : 0);
}

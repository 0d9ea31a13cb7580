import { Command, CommanderError } from 'commander';
import { UserError } from '../util/errors.js';
import { packageVersion } from '../util/packageFiles.js';
import { acknowledgeCommand } from './acknowledge.js';
import { demoCommand } from './demo.js';
import { explainCommand } from './explain.js';
import { installCommand } from './install.js';
import { queryCommand } from './query.js';
import { queueCommand } from './queue.js';
import { rulesCommand } from './rules.js';
import { serveCommand } from './serve.js';
import { simulateCommand } from './simulate.js';
import { watchCommand } from './watch.js';

const FAILURE = 1;
const USAGE = 2;

const program = new Command('zabbix-remedy')
  .description('Turns Zabbix problems into BMC Remedy incidents and keeps both in step.')
  .version(packageVersion());
for (const create of [
  installCommand,
  serveCommand,
  queryCommand,
  acknowledgeCommand,
  watchCommand,
  queueCommand,
  explainCommand,
  rulesCommand,
  simulateCommand,
  demoCommand,
]) {
  program.addCommand(create());
}

function configure(command: Command): void {
  command.exitOverride().showHelpAfterError('Add --help for usage.');
  command.commands.forEach(configure);
}
configure(program);

// A reader such as `head` may go away before we are done.
process.stdout.on('error', () => process.exit());
// A log that can no longer be written is no reason to stop delivering.
process.stderr.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : USAGE;
  else {
    console.error(error instanceof UserError ? error.message : error);
    process.exitCode = FAILURE;
  }
}

// The database driver can leave the timer of a query on a lost connection running for a minute.
setTimeout(() => process.stdout.write('', () => process.exit()), 500).unref();

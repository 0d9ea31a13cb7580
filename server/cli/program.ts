import { Command } from 'commander';
import { packageVersion } from '../util/packageFiles.js';
import { acknowledgeCommand } from './acknowledge.js';
import { checkCommand } from './check.js';
import { demoCommand } from './demo.js';
import { explainCommand } from './explain.js';
import { incidentsCommand } from './incidents.js';
import { initCommand } from './init.js';
import { installCommand } from './install.js';
import { queryCommand } from './query.js';
import { queueCommand } from './queue.js';
import { rulesCommand } from './rules.js';
import { serveCommand } from './serve.js';
import { simulateCommand } from './simulate.js';
import { uninstallCommand } from './uninstall.js';
import { watchCommand } from './watch.js';

const COMMANDS = [
  ...[initCommand, installCommand, checkCommand, serveCommand, uninstallCommand],
  ...[queryCommand, acknowledgeCommand, watchCommand, queueCommand, incidentsCommand],
  ...[explainCommand, rulesCommand, simulateCommand, demoCommand],
];

/** The command line. A usage error is thrown as a `CommanderError`, after its message has been printed. */
export function createProgram(): Command {
  const program = new Command('zabbix-remedy')
    .description('Turns Zabbix problems into BMC Remedy incidents and keeps both in step.')
    .version(packageVersion())
    .addHelpText('after', '\nExample:\n  zabbix-remedy demo\n\nExit codes: 0 success, 1 failure, 2 wrong usage.');
  for (const create of COMMANDS) program.addCommand(create());
  configure(program);
  return program;
}

function configure(command: Command): void {
  command.exitOverride().showHelpAfterError('Add --help for usage.');
  command.commands.forEach(configure);
}

import { Command } from 'commander';
import { packageVersion } from '../util/packageFiles.js';
import { printableLines } from '../util/text.js';
import { COMMANDS } from './commands.js';

/**
 * The command line. Only the commands among `words` are loaded; the rest are there for the help. A usage error is thrown
 * as a `CommanderError`, after its message has been printed.
 */
export async function createProgram(words: readonly string[]): Promise<Command> {
  const program = new Command('zabbix-remedy')
    .description('Turns Zabbix problems into BMC Remedy incidents and keeps both in step.')
    .version(packageVersion())
    .addHelpText('after', '\nExample:\n  zabbix-remedy demo\n\nExit codes: 0 success, 1 failure, 2 wrong usage.');
  for (const [name, description] of Object.entries(COMMANDS)) {
    program.addCommand(words.includes(name) ? await load(name) : new Command(name).description(description));
  }
  program.configureHelp({ subcommandTerm: (command) => command.name() });
  configure(program);
  return program;
}

async function load(name: string): Promise<Command> {
  const file = (await import(`./${name}.js`)) as { default: () => Command };
  return file.default();
}

function configure(command: Command): void {
  command.exitOverride().showHelpAfterError('Add --help for usage.');
  // A usage error repeats what was typed, and does not go through the console.
  command.configureOutput({ outputError: (text, write) => write(printableLines(text)) });
  command.commands.forEach(configure);
}

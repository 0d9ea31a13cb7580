import { Command, InvalidArgumentError, Option } from 'commander';
import { COMMANDS, type CommandName } from './commands.js';

export const DEFAULT_CONFIG = '/etc/zabbix-remedy/config.yaml';

export function command(name: CommandName, ...examples: string[]): Command {
  return subcommand(name, COMMANDS[name], ...examples);
}

/** Its help ends with the examples. */
export function subcommand(name: string, description: string, ...examples: string[]): Command {
  const lines = examples.map((example) => `  zabbix-remedy ${example}`).join('\n');
  return new Command(name).description(description).addHelpText('after', `\nExample:\n${lines}`);
}

export function configOption(): Option {
  return new Option('-c, --config <file>', 'the configuration file')
    .env('ZABBIX_REMEDY_CONFIG')
    .default(DEFAULT_CONFIG);
}

/** What a command that we suggest needs in order to use this file. */
export function configFlag(file: string): string {
  return file === DEFAULT_CONFIG ? '' : ` --config ${file}`;
}

export function jsonOption(): Option {
  return new Option('--json', 'print JSON');
}

/** Ends when the user or the service manager asks the program to stop. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    // Further signals are swallowed: npm passes on the terminal's Ctrl-C, so one key press can arrive twice.
    for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => resolve());
  });
}

export function wholeNumber(text: string): string {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return String(Number(text));
}

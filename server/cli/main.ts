import { CommanderError } from 'commander';
import { UserError } from '../util/errors.js';
import { printableConsole } from './output.js';
import { createProgram } from './program.js';

const FAILURE = 1;
const USAGE = 2;

globalThis.console = printableConsole();
// A reader such as `head` may go away before we are done.
process.stdout.on('error', () => process.exit());
// A log that can no longer be written is no reason to stop delivering.
process.stderr.on('error', () => undefined);

try {
  // The second word is a command after `help`.
  const program = await createProgram(process.argv.slice(2, 4));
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

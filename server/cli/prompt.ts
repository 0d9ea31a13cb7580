import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { UserError } from '../util/errors.js';

/** Asks on the terminal. A secret is not shown as it is typed. */
export async function ask(question: string, secret: boolean): Promise<string> {
  let muted = false;
  const output = new Writable({
    write(chunk: Buffer, _encoding, done) {
      if (!muted) process.stderr.write(chunk);
      done();
    },
  });
  const terminal = createInterface({ input: process.stdin, output, terminal: true });
  try {
    const answer = terminal.question(`${question}: `);
    const closed = new Promise<undefined>((resolve) => terminal.once('close', () => resolve(undefined)));
    muted = secret;
    const text = await Promise.race([answer, closed]).catch(() => undefined);
    if (text === undefined) throw new UserError('\nNothing was written.');
    if (secret) process.stderr.write('\n');
    return secret ? text : text.trim();
  } finally {
    terminal.close();
  }
}

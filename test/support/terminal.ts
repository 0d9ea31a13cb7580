import { stripVTControlCharacters } from 'node:util';
import { BIN, Program, STAND_INS } from './cli.js';
import { waitFor } from './wait.js';

export const DOWN = '\x1b[B';
/** Removes what stands in the line. */
export const CLEAR = '\x15';

/** The command line, on a terminal of its own. */
export class Terminal {
  readonly program: Program;
  private read = 0;

  constructor(args: string[], env?: Record<string, string>) {
    const line = [process.execPath, BIN, ...args].map((word) => `'${word}'`).join(' ');
    this.program = new Program('script', ['-qec', `stty cols 400 rows 50; exec ${line}`, '/dev/null'], {
      interactive: true,
      env: { ...STAND_INS, ...env },
    });
  }

  get screen() {
    return stripVTControlCharacters(this.program.stdout);
  }

  /** Waits for a text that comes after the last one seen. */
  async see(pattern: RegExp) {
    const probe = () => {
      const match = pattern.exec(this.screen.slice(this.read));
      if (!match && !this.program.running) throw new Error('It has ended.');
      return match;
    };
    const match = await waitFor(String(pattern), probe, 90_000).catch((error) => {
      throw new Error(`No ${pattern}: ${error.message}\n${this.screen.slice(-3000)}`);
    });
    this.read += match.index + match[0].length;
    return match;
  }

  /** Waits for each question, and types its keys. */
  async answer(...dialogue: [question: RegExp, keys: string][]) {
    for (const [question, keys] of dialogue) {
      await this.see(new RegExp(`[◆*]  .*${question.source}`));
      this.program.child.stdin.write(keys);
    }
  }
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '../../server/util/packageFiles.js';
import { waitFor } from './wait.js';

export const BIN = packagePath('bin/zabbix-remedy.js');

/** `init` looks at programs on the PATH. With this, it finds the same on every machine. */
export const STAND_INS = { PATH: `${packagePath('test/support/standIns')}:${process.env.PATH}` };

export interface RunOptions {
  env?: Record<string, string>;
  cwd?: string;
  /** Another release's command line. */
  bin?: string;
  /** Keeps its standard input open. */
  interactive?: boolean;
}

/** A program that a test has started, with all that it has printed. */
export class Program {
  stdout = '';
  stderr = '';
  readonly child;
  readonly exited: Promise<number | null>;

  constructor(command: string, args: string[], { env, cwd, interactive }: RunOptions = {}) {
    this.child = spawn(command, args, { env: { ...process.env, ...env }, cwd });
    if (!interactive) this.child.stdin.end();
    this.child.stdout.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    const reap = () => this.child.kill('SIGKILL');
    process.setMaxListeners(0).once('exit', reap);
    this.exited = once(this.child, 'close').then(([code]) => {
      process.off('exit', reap);
      return code;
    });
  }

  get running() {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  /** Waits for a line, and fails at once if the program ends first. */
  printed(pattern: RegExp, timeoutMs?: number) {
    const probe = () => {
      const match = pattern.exec(this.stdout + this.stderr);
      if (!match && !this.running) throw new Error(`The program ended:\n${this.stdout}${this.stderr}`);
      return match;
    };
    return waitFor(`the output ${pattern}`, probe, timeoutMs);
  }

  stop(signal: NodeJS.Signals = 'SIGTERM') {
    this.child.kill(signal);
    return this.exited;
  }
}

export async function run(command: string, args: string[], options?: RunOptions) {
  const program = new Program(command, args, options);
  const code = await program.exited;
  return { code, stdout: program.stdout, stderr: program.stderr };
}

export function startCli(args: string[], options?: RunOptions) {
  return new Program(process.execPath, [options?.bin ?? BIN, ...args], options);
}

export function cli(args: string[], options?: RunOptions) {
  return run(process.execPath, [options?.bin ?? BIN, ...args], { ...options, env: { ...STAND_INS, ...options?.env } });
}

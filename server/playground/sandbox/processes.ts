import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { basename } from 'node:path';
import { waitFor } from '../../util/wait.js';

/**
 * Runs a command beside a watcher that holds a socket to this process on descriptor 3. The kernel closes the socket
 * however this process ends, SIGKILL included, and the watcher then kills the command's whole process group.
 */
const TETHER = '( (read -r _ <&3; kill -KILL 0) >/dev/null 2>&1 & ); exec "$@"';

const START_TIMEOUT_MS = 180_000;

export interface RunOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: Buffer | string;
}

function spawnTethered(argv: readonly string[], options: RunOptions, output: 'pipe' | number): ChildProcess {
  const child = spawn('/bin/sh', ['-c', TETHER, 'sh', ...argv], {
    cwd: options.cwd,
    env: options.env,
    // In a session of its own it misses the terminal's Ctrl-C, and this process can stop things in order.
    detached: true,
    stdio: [options.input === undefined ? 'ignore' : 'pipe', output, output, 'pipe'],
  });
  // Closing only our half sets off the watcher, yet `close` still waits for all that inherited the other half.
  const tether = child.stdio[3] as Socket;
  tether.on('error', () => {}).resume();
  child.once('exit', () => tether.end());
  return child;
}

function lastLines(text: string): string {
  return text.trimEnd().split('\n').slice(-15).join('\n');
}

/** Runs a command to its end and returns what it printed. */
export function run(command: string, args: readonly string[], options: RunOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const env = { ...process.env, LC_ALL: 'C', ...options.env };
    const child = spawnTethered([command, ...args], { ...options, env }, 'pipe');
    let stdout = '';
    let stderr = '';
    child.stdout?.setEncoding('utf8').on('data', (text: string) => (stdout += text));
    child.stderr?.setEncoding('utf8').on('data', (text: string) => (stderr += text));
    // A command that stops reading has failed, and its own message says more than EPIPE does.
    child.stdin?.on('error', () => {}).end(options.input);
    child.once('error', reject);
    child.once('close', (code, signal) => {
      if (code === 0) resolve(stdout);
      else reject(new Error(`${basename(command)} failed (${signal ?? code}):\n${lastLines(stderr || stdout)}`));
    });
  });
}

export interface DaemonOptions {
  readonly name: string;
  readonly argv: readonly string[];
  readonly logFile: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** A server that cannot outlive this process, and neither can its workers. */
export class Daemon {
  private readonly child: ChildProcess;
  private readonly closed: Promise<void>;
  private ended = false;

  constructor(private readonly options: DaemonOptions) {
    const log = openSync(options.logFile, 'a');
    // Nothing is inherited: a proxy or a MYSQL_* variable would lead the server out of the sandbox.
    const env = { PATH: '/usr/bin:/bin', ...options.env };
    this.child = spawnTethered(options.argv, { env, cwd: '/' }, log);
    closeSync(log);
    this.closed = new Promise<unknown>((resolve) => this.child.once('close', resolve).once('error', resolve)).then(
      () => void (this.ended = true),
    );
  }

  log(): string {
    return readFileSync(this.options.logFile, 'utf8');
  }

  /** Waits for `probe`. It fails with the end of the log, and at once if the server ends. */
  async until(probe: () => boolean | Promise<boolean>): Promise<void> {
    const { name } = this.options;
    try {
      await waitFor(name, () => this.ended || probe(), START_TIMEOUT_MS);
    } catch (cause) {
      throw new Error(`${name} did not get ready. Its log ends:\n${lastLines(this.log())}`, { cause });
    }
    if (this.ended) throw new Error(`${name} ended unexpectedly. Its log ends:\n${lastLines(this.log())}`);
  }

  /** Resolves once the server and all its workers are gone. SIGTERM lets it save its data first. */
  async stop(signal: NodeJS.Signals): Promise<void> {
    this.child.kill(signal);
    await this.closed;
  }
}

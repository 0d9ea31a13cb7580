// The database servers and frontends that the tests of one process share. Each world gets a fresh database in one.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { startSandbox, type Sandbox, type SandboxOptions } from '../../server/playground/sandbox/sandbox.js';

const idle = new Map<string, Sandbox>();

/** A sandbox without a running Zabbix server. Its `stop` gives it back, as new. */
export async function borrowSandbox(options: SandboxOptions): Promise<Sandbox> {
  const kind = JSON.stringify([options.version, options.database]);
  const sandbox = idle.get(kind) ?? (await startSandbox({ ...options, lean: true, reusable: true }));
  idle.delete(kind);
  const files = readdirSync(sandbox.dir);
  const giveBack = async () => {
    if (idle.has(kind)) return sandbox.stop();
    await sandbox.reset();
    for (const name of readdirSync(sandbox.dir)) {
      if (!files.includes(name)) rmSync(join(sandbox.dir, name), { recursive: true, force: true });
    }
    idle.set(kind, sandbox);
  };
  return { ...sandbox, stop: giveBack };
}

export async function stopSandboxes() {
  await Promise.all([...idle.values()].map((sandbox) => sandbox.stop()));
  idle.clear();
}

/** Mocha calls this after a serial run. In a parallel one, the servers end with the worker that started them. */
export const mochaGlobalTeardown = stopSandboxes;

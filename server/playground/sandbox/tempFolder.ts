import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// The second attempt is for servers that are being killed at the same moment and still write.
const REMOVE_AT_END_OF_INPUT = 'read -r _; rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }';

export interface TempFolder {
  readonly path: string;
  remove(): Promise<void>;
}

/** A folder that only this user can enter. It goes when this process does, even if that is killed. */
export async function tempFolder(): Promise<TempFolder> {
  const path = await mkdtemp(join(tmpdir(), 'zabbix-remedy-'));
  const janitor = spawn('/bin/sh', ['-c', REMOVE_AT_END_OF_INPUT, 'sh', path], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const done = once(janitor, 'close');
  return {
    path,
    async remove() {
      janitor.stdin.end();
      const [code] = (await done) as [number | null];
      if (code !== 0) throw new Error(`Could not remove ${path}.`);
    },
  };
}

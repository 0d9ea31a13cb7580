import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, open, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { run } from './processes.js';

export type Progress = (step: string) => void;

/** Raise this when a build step changes in a way that no recipe shows. */
const REVISION = 1;

const MARKER = 'complete.json';
const KEEP_UNUSED_MS = 30 * 86_400_000;

export function cacheFolder(): string {
  const { ZABBIX_REMEDY_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(ZABBIX_REMEDY_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'zabbix-remedy'));
}

/** The lock belongs to a file that this process holds open, so a crash cannot leave it behind. */
export async function withLock<T>(name: string, work: () => Promise<T>, onWait?: () => void): Promise<T> {
  const folder = join(cacheFolder(), 'locks');
  await mkdir(folder, { recursive: true });
  const file = await open(join(folder, name), 'a');
  const flock = async (...flags: string[]): Promise<boolean> => {
    const [code] = (await once(spawn('flock', [...flags, '0'], { stdio: [file.fd, 'ignore', 'ignore'] }), 'exit')) as [
      number | null,
    ];
    return code === 0;
  };
  try {
    if (!(await flock('--nonblock'))) {
      onWait?.();
      if (!(await flock())) throw new Error(`Could not lock ${join(folder, name)}.`);
    }
    return await work();
  } finally {
    await file.close();
  }
}

export interface CacheEntry {
  readonly name: string;
  /** All that the content depends on, as JSON. Another recipe gets another folder. */
  readonly recipe: unknown;
  /** Fills the folder, and returns the machine's own files that it relies on. If one goes, it is built again. */
  build(folder: string): Promise<readonly string[]>;
}

async function isUsable(folder: string): Promise<boolean> {
  const marker = await readFile(join(folder, MARKER), 'utf8').catch(() => undefined);
  return marker !== undefined && (JSON.parse(marker) as string[]).every((file) => existsSync(file));
}

/** Removes what earlier recipes left. One that was used lately may belong to another installation. */
async function pruneUnused(entryName: string): Promise<void> {
  for (const name of await readdir(cacheFolder())) {
    if (name.replace(/-[\da-f]{12}$/, '') !== entryName || name === entryName) continue;
    const folder = join(cacheFolder(), name);
    const lastUsed = (await stat(folder).catch(() => undefined))?.mtimeMs ?? Infinity;
    if (Date.now() - lastUsed < KEEP_UNUSED_MS) continue;
    await rm(join(folder, MARKER), { force: true });
    await rm(folder, { recursive: true, force: true });
  }
}

/** The entry's folder, built first unless an earlier run has completed it. */
export async function cached(entry: CacheEntry, progress?: Progress): Promise<string> {
  // The cache's own path counts because wrapper scripts hold it.
  const key = JSON.stringify([REVISION, process.arch, cacheFolder(), entry.recipe]);
  const name = `${entry.name}-${createHash('sha256').update(key).digest('hex').slice(0, 12)}`;
  const folder = join(cacheFolder(), name);
  if (await isUsable(folder)) {
    // A cache that is read-only serves all the same.
    await utimes(folder, new Date(), new Date()).catch(() => {});
    return folder;
  }

  const build = async (): Promise<void> => {
    if (await isUsable(folder)) return;
    const marker = join(folder, MARKER);
    await rm(marker, { force: true });
    await rm(folder, { recursive: true, force: true });
    await mkdir(folder);
    await writeFile(`${marker}.new`, JSON.stringify(await entry.build(folder)));
    // After a power cut the marker must not be there without the files.
    await run('sync', ['--file-system', folder]);
    await rename(`${marker}.new`, marker);
    await pruneUnused(entry.name);
  };
  await withLock(name, build, () => progress?.(`Waiting for another run that is preparing ${entry.name}`));
  return folder;
}

import { cp, mkdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Daemon, run } from '../../server/playground/sandbox/processes.js';
import { tempFolder } from '../../server/playground/sandbox/tempFolder.js';
import { debianTool } from '../../server/playground/sandbox/tools.js';
import { UserError } from '../../server/util/errors.js';
import { packagePath } from '../../server/util/packageFiles.js';
import { debianRoot } from './debianRoot.js';

/** A fresh Debian 13 under its own systemd. It shares this machine's network, loopback included. */
export interface Container {
  /** Its `/`, as this machine sees it. What is mounted inside, such as `/tmp`, does not show. */
  readonly root: string;
  /** The words to put before a command so that it runs inside, as root. */
  readonly enter: readonly string[];
  /** Runs a script inside, and returns all that it printed. It throws if a command fails. */
  shell(script: string): Promise<string>;
  /** Copies a file into `/root`, and returns its path inside. */
  copyIn(file: string): Promise<string>;
  /** Shuts it down and removes it. */
  stop(): Promise<void>;
}

export interface ContainerOptions {
  /** Debian's packages to have in it. */
  readonly packages?: readonly string[];
  /** This machine's folders to show inside, under the same paths. */
  readonly shared?: readonly string[];
}

const ENVIRONMENT = ['PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin', 'HOME=/root', 'LANG=C.UTF-8'];

/** A control group below this process's own, so that what limits this process limits the container too. */
async function newControlGroup(name: string): Promise<{ hierarchy: string; group: string }> {
  const mount = await run('findmnt', ['--first-only', '--noheadings', '--types', 'cgroup2', '--output', 'TARGET']);
  const own = /^0::(.*)/m.exec(await readFile('/proc/self/cgroup', 'utf8'))?.[1] ?? '/';
  const hierarchy = mount.trim();
  const group = join(hierarchy, own, name);
  await mkdir(group);
  return { hierarchy, group };
}

async function initProcess(group: string): Promise<string> {
  const listed = await readFile(join(group, 'payload/init.scope/cgroup.procs'), 'utf8').catch(() => '');
  return listed.split('\n')[0] ?? '';
}

export async function bootContainer({ packages = [], shared = [] }: ContainerOptions = {}): Promise<Container> {
  if (process.getuid?.() !== 0) throw new UserError('Only root can boot a container. Run this as root.');
  const image = await debianRoot(packages);
  const nspawn = await debianTool('systemd-nspawn', console.error);
  const folder = await tempFolder();
  const root = join(folder.path, 'root');
  await run('cp', ['--archive', image, root]);
  const { hierarchy, group } = await newControlGroup(basename(folder.path));
  const daemon = new Daemon({
    name: 'The container',
    argv: [
      ...['unshare', '--mount', 'sh', packagePath('test/packages/nspawn.sh'), hierarchy, group, nspawn],
      ...['--boot', '--register=no', '--keep-unit', '--link-journal=no', '--console=read-only'],
      ...[`--directory=${root}`, `--machine=${basename(folder.path)}`, ...shared.map((path) => `--bind=${path}`)],
    ],
    logFile: join(folder.path, 'console.log'),
  });

  let enter: string[] = [];
  const shell = async (script: string): Promise<string> => {
    const [command = '', ...args] = enter;
    return (await run(command, [...args, 'bash', '-eu', '-o', 'pipefail', '-c', `exec 2>&1\n${script}`])).trim();
  };
  const booted = async (): Promise<boolean> => {
    const init = await initProcess(group);
    enter = ['nsenter', `--target=${init}`, '--all', 'env', '--ignore-environment', '--chdir=/root', ...ENVIRONMENT];
    return init !== '' && /^(running|degraded)$/.test(await shell('systemctl is-system-running || true'));
  };
  const stop = async (): Promise<void> => {
    await daemon.stop('SIGTERM');
    await run('find', [group, '-type', 'd', '-delete']);
    await folder.remove();
  };
  await daemon.until(booted).catch(async (error: unknown) => {
    await stop();
    throw error;
  });

  const copyIn = async (file: string): Promise<string> => {
    const inside = `/root/${basename(file)}`;
    await cp(file, join(root, inside));
    return inside;
  };
  return { root, enter, shell, copyIn, stop };
}

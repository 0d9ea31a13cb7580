import { join } from 'node:path';
import { debianSources } from '../../server/playground/sandbox/apt.js';
import { cached } from '../../server/playground/sandbox/cache.js';
import { run } from '../../server/playground/sandbox/processes.js';
import { releaseWith } from '../../server/playground/sandbox/system.js';
import { debianTool } from '../../server/playground/sandbox/tools.js';

const CODENAME = 'trixie';
const BASE = ['systemd-sysv', 'dbus', 'ca-certificates'];
/** What apt needs to reach the mirror from this machine. */
const APT_SETTINGS = ['Acquire::http', 'Acquire::https', 'Acquire::Check-Valid-Until', 'Acquire::Check-Date'];
/** A container shares the machine's network, so nothing in it may call out or listen of its own accord. */
const MASKED = ['apt-daily.timer', 'apt-daily-upgrade.timer', 'systemd-networkd.service', 'systemd-networkd.socket'];

async function bootstrap(root: string, packages: readonly string[]): Promise<void> {
  const { codename } = releaseWith('7.0');
  const sources = (await debianSources({ codename })).replaceAll(` ${codename}`, ` ${CODENAME}`);
  const settings = (await run('apt-config', ['dump', '--no-empty', ...APT_SETTINGS])).split('\n').filter(Boolean);
  // Its mounts go with the namespace, however it ends.
  await run('unshare', [
    '--mount',
    await debianTool('mmdebstrap', console.error),
    '--variant=minbase',
    `--include=${packages.join(',')}`,
    ...settings.map((setting) => `--aptopt=${setting}`),
    `--customize-hook=chroot "$1" systemctl mask ${MASKED.join(' ')}`,
    CODENAME,
    root,
    ...sources.trim().split('\n'),
  ]);
}

/** A minimal Debian 13 with systemd and these packages, and without Node.js. It lies in the cache: boot a copy. */
export async function debianRoot(extraPackages: readonly string[]): Promise<string> {
  const packages = [...BASE, ...extraPackages];
  const folder = await cached({
    name: CODENAME,
    recipe: { packages, MASKED },
    async build(target) {
      console.error(`Installing Debian 13 with ${packages.join(', ')} (first run only)`);
      await bootstrap(join(target, 'root'), packages);
      return [];
    },
  });
  return join(folder, 'root');
}

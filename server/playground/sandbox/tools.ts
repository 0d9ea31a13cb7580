import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { UserError } from '../../util/errors.js';
import { unpack, type Bundle } from './bundle.js';
import type { Progress } from './cache.js';
import { chromiumBundle, phpBundle, programBundle, zabbixBundle } from './recipes.js';
import { findRelease, systemName, type Release } from './system.js';

const TOOLS = {
  php: phpBundle,
  chromium: chromiumBundle,
  // The oldest engine is the one that a webhook has to suit.
  zabbix_js: (release) => zabbixBundle(release, { version: release.zabbix.at(-1)?.version ?? '7.0', build: 'mysql' }),
  xmllint: (release) => programBundle(release, 'xmllint', 'libxml2-utils'),
  'systemd-analyze': (release) => programBundle(release, 'systemd-analyze', 'systemd'),
  openssl: (release) => ({
    ...programBundle(release, 'openssl', 'openssl'),
    env: { OPENSSL_CONF: '{root}/etc/ssl/openssl.cnf' },
  }),
  rpmbuild: (release) => ({
    ...programBundle(release, 'rpmbuild', 'rpm'),
    dataPackages: ['rpm-common', 'libmagic-mgc'],
    env: { RPM_CONFIGDIR: '{root}/usr/lib/rpm', MAGIC: '{root}/usr/lib/file/magic.mgc' },
  }),
  mmdebstrap: (release) => programBundle(release, 'mmdebstrap', 'mmdebstrap'),
  'systemd-nspawn': (release) => programBundle(release, 'systemd-nspawn', 'systemd-container'),
} satisfies Record<string, (release: Release) => Bundle>;

export type ToolName = keyof typeof TOOLS;

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The path of an executable: Debian's, fetched into the cache on first use. On other systems, the one on the PATH. */
export async function debianTool(name: ToolName, progress?: Progress): Promise<string> {
  const release = findRelease();
  if (release) return (await unpack(TOOLS[name](release), progress)).program(name);

  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const installed = folders.map((folder) => resolve(folder, name)).find(isExecutable);
  if (installed) return installed;
  throw new UserError(
    `${name} is not on PATH, and it can be fetched only on Debian 12 or 13, not on ${systemName()}. Install it.`,
  );
}

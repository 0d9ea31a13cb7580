import { readFileSync } from 'node:fs';
import { UserError } from '../../util/errors.js';

export type ZabbixVersion = '6.0' | '7.0';

/** What one Debian release offers. */
export interface Release {
  readonly codename: string;
  readonly php: string;
  readonly postgresql: string;
  /** Newest first. `backports` marks a version that the release proper lacks. */
  readonly zabbix: readonly { readonly version: ZabbixVersion; readonly backports: boolean }[];
}

const RELEASES: readonly Release[] = [
  {
    codename: 'bookworm',
    php: '8.2',
    postgresql: '15',
    zabbix: [
      { version: '7.0', backports: true },
      { version: '6.0', backports: false },
    ],
  },
  { codename: 'trixie', php: '8.4', postgresql: '17', zabbix: [{ version: '7.0', backports: false }] },
];

function readOsRelease(): string {
  try {
    return readFileSync('/etc/os-release', 'utf8');
  } catch {
    return '';
  }
}

function field(osRelease: string, name: string): string | undefined {
  return new RegExp(`^${name}="?(.*?)"?$`, 'm').exec(osRelease)?.[1];
}

export function systemName(osRelease = readOsRelease()): string {
  return field(osRelease, 'PRETTY_NAME') ?? process.platform;
}

export function findRelease(osRelease = readOsRelease()): Release | undefined {
  if (field(osRelease, 'ID') !== 'debian') return undefined;
  return RELEASES.find(({ codename }) => codename === field(osRelease, 'VERSION_CODENAME'));
}

/** This system's release, provided that it has packages of that Zabbix version. */
export function releaseWith(version: ZabbixVersion, osRelease = readOsRelease()): Release {
  const release = findRelease(osRelease);
  if (release?.zabbix.some((offer) => offer.version === version)) return release;
  throw new UserError(
    `The sandbox cannot run Zabbix ${version} on ${systemName(osRelease)}. It unpacks Debian's packages of Zabbix, ` +
      'a database and PHP, so it needs Debian 12 (Zabbix 6.0 and 7.0) or Debian 13 (Zabbix 7.0). ' +
      'A container or virtual machine with one of them and Node.js will do.',
  );
}

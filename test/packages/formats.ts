import { packageFile, type Format } from '../../scripts/package/edition.js';
import { packagePath, packageVersion } from '../../server/util/packageFiles.js';

/** rpm and the two linters. With Debian's, rpm runs a package's scripts but knows of no other package. */
export const TOOLS = ['lintian', 'rpm', 'rpmlint'];

/** How a format is handled. Installing has no network, to show that it needs none. */
export interface Handling {
  readonly format: Format;
  readonly packages: readonly string[];
  readonly install: string;
  readonly remove: string;
}

export const DEB: Handling = {
  format: 'deb',
  packages: [],
  install: 'unshare --net apt-get install --yes',
  remove: 'apt-get remove --yes zabbix-remedy',
};

export const RPM: Handling = {
  format: 'rpm',
  packages: TOOLS,
  install: 'unshare --net rpm --upgrade --nodeps',
  remove: 'rpm --erase zabbix-remedy',
};

/** The file that `npm run package` made. */
export function released(format: Format): string {
  return packageFile({ version: packageVersion(), folder: packagePath('release') }, format);
}

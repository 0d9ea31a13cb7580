/** One pair of packages. */
export interface Edition {
  readonly version: string;
  /** Where they are written. */
  readonly folder: string;
  /** From 0, the quickest, to 9. */
  readonly xzLevel: number;
}

export type Format = 'deb' | 'rpm';

/** Both formats sort a version with `~` before its release, as npm does one with `-`. */
export function nativeVersion(version: string): string {
  return version.replaceAll('-', '~');
}

export function packageFile({ version, folder }: Pick<Edition, 'version' | 'folder'>, format: Format): string {
  const native = nativeVersion(version);
  return `${folder}/zabbix-remedy${format === 'deb' ? `_${native}_amd64.deb` : `-${native}-1.x86_64.rpm`}`;
}

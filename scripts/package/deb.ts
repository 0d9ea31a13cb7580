import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { run } from '../../server/playground/sandbox/processes.js';
import { packageText } from '../../server/util/packageFiles.js';
import { nativeVersion, packageFile, type Edition } from './edition.js';
import { DOCS, put } from './stage.js';
import { filled } from './template.js';

async function addDebianFiles(root: string, version: string): Promise<void> {
  const changelog = filled('deb/changelog', { version, date: new Date().toUTCString().replace('GMT', '+0000') });
  await put(join(root, DOCS, 'changelog.gz'), gzipSync(changelog, { level: 9 }));
  await put(join(root, 'usr/share/lintian/overrides/zabbix-remedy'), filled('deb/lintian-overrides'));
}

async function addControlFiles(root: string, version: string): Promise<void> {
  const installedKib = String(parseInt(await run('du', ['--summarize', '--apparent-size', '-k', root]), 10));
  const description = packageText('packaging/description').trimEnd().replace(/^/gm, ' ');
  await put(join(root, 'DEBIAN/control'), filled('deb/control', { version, installedKib, description }));
  const sums = await run('find', ['usr', '-type', 'f', '-exec', 'md5sum', '{}', '+'], { cwd: root });
  await put(join(root, 'DEBIAN/md5sums'), sums);
  for (const name of ['postinst', 'prerm', 'postrm'])
    await put(join(root, 'DEBIAN', name), filled(`deb/${name}`), 0o755);
}

/** Packs the staged `tree`, by way of the new folder `root`. */
export async function buildDeb(tree: string, root: string, edition: Edition): Promise<string> {
  const version = nativeVersion(edition.version);
  const file = packageFile(edition, 'deb');
  await run('cp', ['--archive', tree, root]);
  await addDebianFiles(root, version);
  await addControlFiles(root, version);
  await run('dpkg-deb', ['--root-owner-group', '-Zxz', `-z${edition.xzLevel}`, '--build', root, file]);
  return file;
}

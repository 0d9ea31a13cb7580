import { join } from 'node:path';
import type { Progress } from '../../server/playground/sandbox/cache.js';
import { run } from '../../server/playground/sandbox/processes.js';
import { debianTool } from '../../server/playground/sandbox/tools.js';
import { unique } from '../../server/util/collections.js';
import { nativeVersion, packageFile, type Edition } from './edition.js';
import { lockedLibraries } from './libraries.js';
import { put } from './stage.js';
import { filled } from './template.js';

/** Packs the staged `tree`, by way of the new folder `work`. */
export async function buildRpm(tree: string, work: string, edition: Edition, progress?: Progress): Promise<string> {
  const spec = join(work, 'zabbix-remedy.spec');
  const licences = unique(lockedLibraries().map(({ license }) => license)).join(' AND ');
  const version = nativeVersion(edition.version);
  await put(spec, filled('rpm/zabbix-remedy.spec', { version, tree, licences, day: new Date().toDateString() }));
  const macros = {
    _topdir: work,
    _tmppath: work,
    _dbpath: join(work, 'database'),
    _rpmdir: edition.folder,
    _rpmfilename: '%%{NAME}-%%{VERSION}-%%{RELEASE}.%%{ARCH}.rpm',
    _binary_payload: `w${edition.xzLevel}.xzdio`,
    _buildhost: 'localhost',
  };
  const defines = Object.entries(macros).flatMap(([name, value]) => ['--define', `${name} ${value}`]);
  await run(await debianTool('rpmbuild', progress), ['-bb', '--target', 'x86_64-linux', ...defines, spec]);
  return packageFile(edition, 'rpm');
}

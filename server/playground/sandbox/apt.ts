import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, UserError } from '../../util/errors.js';
import { cacheFolder, withLock } from './cache.js';
import { run } from './processes.js';

export interface PackageSet {
  readonly codename: string;
  /** Lets a package be named as `name/<codename>-backports`. */
  readonly backports?: boolean;
  /** From Debian's unstable suite, with all that they depend on, its C library and loader too. */
  readonly unstable?: boolean;
  /** Fetched with whichever of their dependencies the machine lacks. */
  readonly packages: readonly string[];
  /** Fetched alone, for their files. */
  readonly dataPackages?: readonly string[];
}

/** The C library works only with its own loader, and programs are started by the machine's. */
const NEVER_UNPACKED = /^libc(6|-bin)=/;

/** Debian's version wins even over a newer one that the machine has from elsewhere, which could not be downloaded. */
const PREFERENCES = 'Package: *\nPin: release o=Debian\nPin-Priority: 1001\n';

/** A sources list with the machine's own Debian mirrors, and without its other repositories. */
export async function debianSources({ codename, backports, unstable }: Omit<PackageSet, 'packages'>): Promise<string> {
  const format = '$(REPO_URI) $(RELEASE)';
  const listed = await run('apt-get', ['indextargets', '--no-release-info', '--format', format, 'Component: main']);
  const sources = listed.split('\n').map((line) => line.split(' '));
  const uriOf = (suite: string): string | undefined =>
    sources.find(([, name = '']) => new RegExp(`^(${codename}|(old)*stable)${suite}$`).test(name))?.[0];

  // Vendors name their suites after the release too, but only Debian has "-updates".
  const archive = uriOf('-updates') ?? sources.find(([, name]) => name === codename)?.[0] ?? uriOf('');
  if (!archive) {
    throw new UserError(`The apt sources name no Debian archive. Add one for "${codename} main" under /etc/apt.`);
  }
  if (unstable) return `deb ${archive} sid main\n`;
  const suites = [
    [archive, codename],
    [uriOf('-updates'), `${codename}-updates`],
    [uriOf('-security'), `${codename}-security`],
    [backports && archive, `${codename}-backports`],
  ];
  return suites.map(([uri, suite]) => (uri ? `deb ${uri} ${suite} main\n` : '')).join('');
}

/** Keeps the machine's proxy and keys, but none of its state or hooks, so that apt needs no root and changes nothing. */
async function writeConfiguration(set: PackageSet): Promise<string> {
  const folder = join(cacheFolder(), 'apt');
  await mkdir(join(folder, 'lists/partial'), { recursive: true });
  await mkdir(join(folder, 'archives/partial'), { recursive: true });
  await writeFile(join(folder, 'sources.list'), await debianSources(set));
  await writeFile(join(folder, 'preferences'), PREFERENCES);
  await writeFile(join(folder, 'nothing-installed'), '');
  const file = join(folder, 'apt.conf');
  await writeFile(
    file,
    `#clear APT::Update;
#clear APT::Default-Release;
#clear AptCli::Hooks;
Dir::Etc::SourceList "${folder}/sources.list";
Dir::Etc::SourceParts "/dev/null";
Dir::Etc::Preferences "${folder}/preferences";
Dir::Etc::PreferencesParts "/dev/null";
Dir::State::Lists "${folder}/lists";
${set.unstable ? `Dir::State::status "${folder}/nothing-installed";` : ''}
Dir::Cache "${folder}";
Dir::Cache::Archives "archives";
Dir::Cache::pkgcache "pkgcache.bin";
Dir::Cache::srcpkgcache "srcpkgcache.bin";
Dir::Log "${folder}";
APT::Get::List-Cleanup "false";
APT::Install-Recommends "false";
APT::Install-Suggests "false";
Acquire::Languages "none";
Acquire::Retries "3";
`,
  );
  return file;
}

async function download(set: PackageSet, target: string): Promise<void> {
  const configuration = await writeConfiguration(set);
  const apt = (...args: string[]): Promise<string> =>
    run('apt-get', ['--config-file', configuration, '--quiet', ...args], { cwd: target });

  const named = [...set.packages, ...(set.dataPackages ?? [])];

  await apt('update', '--error-on=any');
  const plan = await apt('install', '--simulate', '--allow-downgrades', ...set.packages);
  const lacking = [...plan.matchAll(/^Inst (\S+) (?:\[\S+\] )?\((\S+)/gm)]
    .filter(([, name]) => !named.some((wanted) => wanted.split('/')[0] === name))
    .map(([, name, version]) => `${name}=${version}`)
    .filter((name) => set.unstable || !NEVER_UNPACKED.test(name));
  await apt('download', ...named, ...lacking);
}

/** Unpacks packages into `root`. Nothing is installed, and no package's scripts run. */
export async function unpackPackages(set: PackageSet, root: string): Promise<void> {
  const downloads = join(root, 'downloads');
  await mkdir(downloads);
  try {
    await withLock('apt', () => download(set, downloads));
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    throw new UserError(
      `Could not download ${set.packages.join(', ')}. Check that this machine reaches its Debian mirror. ` +
        messageOf(cause),
      { cause },
    );
  }
  for (const file of await readdir(downloads)) await run('dpkg-deb', ['--extract', join(downloads, file), root]);
  await rm(downloads, { recursive: true });
}

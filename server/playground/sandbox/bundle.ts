import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unique } from '../../util/collections.js';
import { unpackPackages, type PackageSet } from './apt.js';
import { cached, type Progress } from './cache.js';
import { run } from './processes.js';

/**
 * Debian packages that run from a folder of the cache. In `env` and `files`, `{root}` stands for that folder, and
 * `{libraries}` for that of an unstable bundle's C library.
 */
export interface Bundle extends PackageSet {
  readonly name: string;
  readonly title: string;
  /** The programs to write wrappers for: name, and path in the packages. */
  readonly programs: Readonly<Record<string, string>>;
  readonly env?: Readonly<Record<string, string>>;
  readonly files?: Readonly<Record<string, string>>;
  /** Does what the packages' own scripts would have done. */
  readonly finish?: (root: string) => Promise<void>;
}

export interface Unpacked {
  readonly root: string;
  /** The path of a script that runs the program with the bundle's libraries and settings. */
  program(name: string): string;
}

function shellQuote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

async function sharedObjects(root: string): Promise<string[]> {
  const found = await run('find', [root, '-type', 'f', '(', '-name', '*.so', '-o', '-name', '*.so.[0-9]*', ')']);
  return found.split('\n').filter(Boolean);
}

/** The machine's own libraries that these files load. */
async function systemLibraries(files: readonly string[], root: string, libraryPath: string): Promise<string[]> {
  // ldd fails if any file is not a library, but still lists the others.
  const listing = await run('sh', ['-c', 'ldd "$@" || true', 'sh', ...files], {
    env: { LD_LIBRARY_PATH: libraryPath },
  });
  const paths = [...listing.matchAll(/=> (\/.*) \(0x/g)].map(([, path = '']) => path);
  return unique(paths).filter((path) => !path.startsWith(root));
}

async function build(bundle: Bundle, root: string): Promise<string[]> {
  await unpackPackages(bundle, root);
  const objects = await sharedObjects(root);
  const loader = bundle.unstable ? objects.find((path) => /\/usr\/lib\/[^/]+\/ld-linux[^/]*$/.test(path)) : undefined;
  const expand = (text: string): string =>
    text.replaceAll('{root}', () => root).replaceAll('{libraries}', () => dirname(loader ?? ''));
  for (const [path, text] of Object.entries(bundle.files ?? {})) await writeFile(join(root, path), expand(text));
  await bundle.finish?.(root);

  const libraryPath = [...new Set(objects.filter((path) => /\/lib[^/]*$/.test(path)).map(dirname))].join(':');
  // Another C library must not reach the machine's own programs through the environment.
  const exports = Object.entries({ ...(!loader && { LD_LIBRARY_PATH: libraryPath }), ...bundle.env })
    .map(([name, value]) => `export ${name}=${shellQuote(expand(value))}\n`)
    .join('');
  await mkdir(join(root, 'wrappers'));
  for (const [name, path] of Object.entries(bundle.programs)) {
    const words = [...(loader ? [loader, '--library-path', libraryPath] : []), join(root, path)];
    const script = `#!/bin/sh\n${exports}exec ${words.map(shellQuote).join(' ')} "$@"\n`;
    await writeFile(join(root, 'wrappers', name), script, { mode: 0o755 });
  }
  const programs = Object.values(bundle.programs).map((path) => join(root, path));
  return loader ? [] : systemLibraries([...programs, ...objects], root, libraryPath);
}

/** Fetches the bundle unless the cache has it. */
export async function unpack(bundle: Bundle, progress?: Progress): Promise<Unpacked> {
  const root = await cached(
    {
      name: bundle.name,
      recipe: bundle,
      build(folder) {
        progress?.(`Downloading and unpacking ${bundle.title} (first run only)`);
        return build(bundle, folder);
      },
    },
    progress,
  );
  return { root, program: (name) => join(root, 'wrappers', name) };
}

import { mkdir, readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Bundle } from './bundle.js';
import { run } from './processes.js';
import type { Release, ZabbixVersion } from './system.js';

export const FRONTEND_PATH = 'usr/share/zabbix';

export function mariadbBundle({ codename }: Release): Bundle {
  return {
    name: 'mariadb',
    title: 'MariaDB',
    codename,
    packages: ['mariadb-server-core', 'mariadb-client-core'],
    programs: {
      mariadbd: 'usr/sbin/mariadbd',
      mariadb: 'usr/bin/mariadb',
      'mariadb-install-db': 'usr/bin/mariadb-install-db',
    },
  };
}

/** Oracle's MySQL is in Debian's unstable suite alone. */
export function mysqlBundle({ codename }: Release): Bundle {
  return {
    name: 'mysql',
    title: 'MySQL',
    codename,
    unstable: true,
    packages: ['mysql-server-core', 'mysql-client-core'],
    programs: { mysqld: 'usr/sbin/mysqld', mysql: 'usr/bin/mysql' },
  };
}

export function postgresqlBundle({ codename, postgresql }: Release): Bundle {
  return {
    name: 'postgresql',
    title: 'PostgreSQL',
    codename,
    packages: [`postgresql-${postgresql}`, `postgresql-client-${postgresql}`],
    programs: Object.fromEntries(
      ['initdb', 'postgres', 'psql'].map((name) => [name, `usr/lib/postgresql/${postgresql}/bin/${name}`]),
    ),
  };
}

// In loading order: mysqli needs mysqlnd, and the XML reader needs dom.
const PHP_EXTENSIONS =
  'bcmath ctype gd gettext iconv mbstring mysqlnd mysqli pgsql sockets tokenizer dom simplexml xml xmlreader xmlwriter';

const PHP_INI = `extension_dir = "{root}/extensions"
${PHP_EXTENSIONS.replace(/(\w+) ?/g, 'extension = $1\n')}zend_extension = opcache
opcache.max_accelerated_files = 10000
; A module that is replaced takes effect at once.
opcache.revalidate_freq = 0
date.timezone = UTC
memory_limit = 512M
post_max_size = 32M
max_execution_time = 300
max_input_time = 300
display_errors = stderr
`;

export function phpBundle({ codename, php }: Release): Bundle {
  return {
    name: 'php',
    title: 'PHP',
    codename,
    packages: ['cli', 'common', 'opcache', 'bcmath', 'gd', 'mbstring', 'mysql', 'pgsql', 'xml'].map(
      (part) => `php${php}-${part}`,
    ),
    dataPackages: ['locales'],
    programs: { php: `usr/bin/php${php}` },
    env: { PHPRC: '{root}/php.ini', PHP_INI_SCAN_DIR: '', LOCPATH: '{root}/locales' },
    files: { 'php.ini': PHP_INI },
    async finish(root) {
      const apiVersion = (await readdir(join(root, 'usr/lib/php'))).find((name) => /^\d{8}$/.test(name));
      await symlink(`usr/lib/php/${apiVersion}`, join(root, 'extensions'));
      // Without this locale every page of the frontend shows an error.
      await mkdir(join(root, 'locales'));
      await run('localedef', ['--no-archive', '-i', 'en_US', '-f', 'UTF-8', join(root, 'locales/en_US.UTF-8')], {
        env: { I18NPATH: join(root, 'usr/share/i18n') },
      });
    },
  };
}

/** Debian's frontend reads its settings from /etc. Each copy of ours reads them from its own `conf` folder. */
async function makeFrontendMovable(root: string): Promise<void> {
  const file = join(root, FRONTEND_PATH, 'include/classes/core/CConfigFile.php');
  const source = await readFile(file, 'utf8');
  const moved = source.replace(/'\/etc\/zabbix\/(zabbix\.conf\.php)'/, "__DIR__.'/../../../conf/$1'");
  if (moved === source) throw new Error(`Found no configuration path to replace in ${file}.`);
  await writeFile(file, moved);
  // Copies follow links, so those that lead out of the packages have to go.
  await run('find', [join(root, FRONTEND_PATH), '(', '-xtype', 'l', '-o', '-lname', '/*', ')', '-delete']);
}

export interface ZabbixChoice {
  readonly version: ZabbixVersion;
  readonly build: 'mysql' | 'pgsql';
  /** For 7.0: the newest patch that Debian has, rather than this release's. */
  readonly newest?: boolean;
}

export function zabbixBundle({ codename, zabbix }: Release, { version, build, newest }: ZabbixChoice): Bundle {
  const unstable = (newest && version === '7.0') || undefined;
  const backports = !unstable && zabbix.some((offer) => offer.version === version && offer.backports);
  const suite = backports ? `/${codename}-backports` : '';
  return {
    name: `zabbix-${version}`,
    title: `Zabbix ${version}`,
    codename,
    backports,
    unstable,
    packages: [`zabbix-server-${build}${suite}`],
    // The frontend's own dependencies would bring in Apache.
    dataPackages: [`zabbix-frontend-php${suite}`, 'fonts-dejavu-core'],
    programs: { zabbix_server: 'usr/sbin/zabbix_server', zabbix_js: 'usr/bin/zabbix_js' },
    // Debian ships no SNMP MIBs, and the library would complain of each.
    // MySQL's log-in needs a plug-in of the client library.
    env: { MIBS: '', ...(unstable && { MARIADB_PLUGIN_DIR: '{libraries}/libmariadb3/plugin' }) },
    finish: makeFrontendMovable,
  };
}

const FONTS_CONF = `<fontconfig>
  <dir>{root}/usr/share/fonts</dir>
  <cachedir>{root}/font-cache</cachedir>
  <include ignore_missing="yes">{root}/usr/share/fontconfig/conf.avail/30-metric-aliases.conf</include>
  <alias><family>sans-serif</family><prefer><family>Liberation Sans</family></prefer></alias>
  <alias><family>serif</family><prefer><family>Liberation Serif</family></prefer></alias>
  <alias><family>monospace</family><prefer><family>Liberation Mono</family></prefer></alias>
</fontconfig>
`;

export function chromiumBundle({ codename }: Release): Bundle {
  return {
    name: 'chromium',
    title: 'Chromium',
    codename,
    // The headless shell takes half the CPU time of the whole browser.
    packages: ['chromium-headless-shell', 'chromium-common'],
    // Its own fonts make pages look the same on every machine, including one that has none.
    dataPackages: ['fontconfig-config', 'fonts-liberation', 'fonts-dejavu-core'],
    programs: { chromium: 'usr/lib/chromium/chromium-headless-shell' },
    env: { FONTCONFIG_FILE: '{root}/fonts.conf' },
    files: { 'fonts.conf': FONTS_CONF },
  };
}

/** One program of `/usr/bin` that needs nothing but its libraries. */
export function programBundle({ codename }: Release, program: string, debianPackage: string): Bundle {
  return {
    name: program,
    title: program,
    codename,
    packages: [debianPackage],
    programs: { [program]: `usr/bin/${program}` },
  };
}

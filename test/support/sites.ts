// What the tests run on. `npm run matrix` sets the variables.
import { availableVersions, type DatabaseName, type ZabbixVersion } from '../../server/playground/sandbox/sandbox.js';
import { systemName } from '../../server/playground/sandbox/system.js';

const chosen = process.env.TEST_DATABASE as DatabaseName | undefined;
export const NEWEST_PATCH = process.env.TEST_ZABBIX === 'newest';

/** Of variants that differ little, `npm test` runs one, and `npm run matrix -- variants` the others. */
export function oneOf<Variant extends object>(variants: Variant[], usual: number) {
  const canRun = (variant: { version?: ZabbixVersion }) => availableVersions().includes(variant.version ?? '7.0');
  const one = variants.slice(usual).find(canRun) ?? variants.at(-1);
  return variants.filter((variant) => (variant === one) !== (process.env.TEST_VARIANTS === 'other'));
}

const TITLES = { mariadb: 'MariaDB', postgresql: 'PostgreSQL', mysql: 'MySQL' };

export const USUAL_DATABASE = chosen ?? 'mariadb';
/** For what concerns MariaDB and MySQL alone. */
export const MYSQL_KIND = USUAL_DATABASE === 'postgresql' ? 'mariadb' : USUAL_DATABASE;

export function site(version: ZabbixVersion, database: DatabaseName) {
  const lacking = availableVersions().includes(version) ? '' : ` (skipped: ${systemName()} has no Zabbix ${version})`;
  return { version, database, name: `Zabbix ${version} with ${TITLES[database]}${lacking}` };
}

/** Both databases under the newest Zabbix. */
export const DATABASES = (chosen ? [chosen] : (['mariadb', 'postgresql'] as const)).map((each) => site('7.0', each));

/** Both versions of Zabbix and both databases, in as few sites as this system allows. */
export const SITES = chosen
  ? DATABASES
  : [site('6.0', 'mariadb'), ...DATABASES.slice(availableVersions().includes('6.0') ? 1 : 0)];

/** Both of Remedy's APIs, each with a database of its own. */
export const APIS = (['soap', 'rest'] as const).map((api, at) => {
  const { database } = DATABASES[at] ?? DATABASES[0];
  return { api, database, name: `${api.toUpperCase()} with ${TITLES[database]}` };
});

/** For tests that are mostly calls to Zabbix's frontend, which takes twice as long on PostgreSQL. */
export const VERSIONS = chosen ? DATABASES : [site('6.0', 'mariadb'), site('7.0', 'mariadb')];

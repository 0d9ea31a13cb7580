import { dirname, resolve } from 'node:path';
import { parseDuration } from '../util/duration.js';
import { UserError } from '../util/errors.js';
import type { ConfigFile } from './config.generated.js';
import { checkRemedySection } from './remedySection.js';
import { refuseMisreadSecrets } from './secrets.js';
import { MOST_RULES_BYTES, readTextFile } from './textFile.js';
import { parseYaml, validate, type Path, type YamlDocument } from './yamlDocument.js';

/** The configuration, with its defaults filled in and its paths made absolute. */
export type Config = ConfigFile;

/** A header may be called anything. */
const PATH_KEY = /^(?!remedy\.headers\.)(.*\.)?(rules|ca|cert|key|wsdlDir|databaseSocket)$/;
const URL_KEYS = new Set(['zabbix.database', 'zabbix.url', 'remedy.proxy']);

export function loadConfig(file: string, env: NodeJS.ProcessEnv = process.env): Config {
  return parseConfig(readTextFile(file, MOST_RULES_BYTES), file, env);
}

/** What `file` would say if it held this text. */
export function parseConfig(content: string, file: string, env: NodeJS.ProcessEnv = process.env): Config {
  const parsed = parseYaml(content, file);
  refuseMisreadSecrets(parsed.syntax);
  const value = mapTexts(parsed.value, [], (text, path) => {
    const expanded = expand(text, path, parsed, env);
    return expanded && PATH_KEY.test(path.join('.')) ? resolve(dirname(file), expanded) : expanded;
  });
  const config = validate<Config>({ ...parsed, value }, 'config');
  const periods = { remedy: config.remedy.timeout, protocol: config.protocol.timeout, sync: config.sync.interval };
  for (const [section, period] of Object.entries(periods)) {
    const path = [section, section === 'sync' ? 'interval' : 'timeout'];
    const ms = parseDuration(period);
    if (ms <= 0 || ms > parseDuration('1d')) {
      throw new UserError(`${parsed.origin(path)}: ${path.join('.')} must be above 0 and at most 1d.`);
    }
  }
  checkRemedySection(config.remedy, (path, message) => {
    throw new UserError(`${parsed.origin(['remedy', ...path])}: ${message}`);
  });
  return config;
}

function mapTexts(value: unknown, path: Path, change: (text: string, path: Path) => string): unknown {
  if (typeof value === 'string') return change(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapTexts(item, [...path, index], change));
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, [...path, key], change)]));
}

function expand(text: string, path: Path, document: YamlDocument, env: NodeJS.ProcessEnv): string {
  // A password from the environment must not be able to end its part of a URL.
  const credentialsEnd = URL_KEYS.has(path.join('.')) ? text.lastIndexOf('@') : -1;
  return text.replace(/\$(\$?)\{([A-Za-z_]\w*)\}/g, (whole, escaped: string, name: string, at: number) => {
    if (escaped) return whole.slice(1);
    const value = env[name];
    if (value === undefined) {
      const where = `${document.origin(path)}: ${path.join('.')}`;
      throw new UserError(`${where} uses the environment variable ${name}, which is not set.`);
    }
    return at < credentialsEnd ? encodeURIComponent(value) : value;
  });
}

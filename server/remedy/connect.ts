import type { Config } from '../config/config.js';
import { readPemFile } from '../config/textFile.js';
import { NO_CACHE } from '../core/documentCache.js';
import { SETTING_PARAMETERS, type SettingValues } from '../core/settings.js';
import { parseDuration } from '../util/duration.js';
import { UserError } from '../util/errors.js';
import type { AdapterServices, Remedy, RemedyConnection } from './remedy.js';
import { RestRemedy } from './rest/restRemedy.js';
import { Session } from './rest/session.js';
import { SoapRemedy } from './soap/soapRemedy.js';

/** The connection that these settings describe, or what is missing from them. */
export function connectionOf(config: Config['remedy'], values: SettingValues): RemedyConnection | string {
  const { url, username, password, proxy } = values;
  const problem = [url, username, password, proxy].find((setting) => setting.problem)?.problem;
  if (problem) return problem;
  const missing = (['url', 'username'] as const).find((name) => values[name].value === '');
  if (missing) {
    return `Remedy's ${missing} is not set. Set remedy.${missing}, or the media type's ${SETTING_PARAMETERS[missing]}.`;
  }
  if (!/^https?:\/\//.test(url.value.trim()) || !URL.canParse(url.value)) {
    return `Remedy's url (from the ${url.source}) is not an address that starts with http:// or https://.`;
  }
  return {
    url: url.value.trim(),
    username: username.value,
    password: password.value,
    proxy: proxy.value.trim(),
    timeoutMs: parseDuration(config.timeout),
    verifyTls: config.verifyTls,
    ca: pem(config.ca),
    cert: pem(config.cert),
    // One file may hold both.
    key: pem(config.key || config.cert),
    keyPassphrase: config.keyPassphrase,
    authentication: config.authentication,
    headers: config.headers,
    createService: config.createService,
    incidentService: config.incidentService,
    wsdlDir: config.wsdlDir,
    passingErrors: config.passingErrors,
    finalErrors: config.finalErrors,
  };
}

export function requireConnection(config: Config['remedy'], values: SettingValues): RemedyConnection {
  const connection = connectionOf(config, values);
  if (typeof connection === 'string') throw new UserError(connection);
  return connection;
}

function pem(file: string | undefined): string | undefined {
  return file ? readPemFile(file) : undefined;
}

export function openRemedy(
  api: Config['remedy']['api'],
  connection: RemedyConnection,
  services: AdapterServices,
): Remedy {
  return api === 'rest' ? new RestRemedy(connection, services) : new SoapRemedy(connection, services);
}

/** For a command that asks Remedy one thing. */
export function withRemedy<T>(
  api: Config['remedy']['api'],
  connection: RemedyConnection,
  work: (remedy: Remedy) => Promise<T>,
): Promise<T> {
  const remedy = openRemedy(api, connection, { cache: NO_CACHE, warn: () => undefined });
  return work(remedy).finally(() => remedy.close());
}

/** Fails unless Remedy answers at this address. It needs no account. */
export async function reach(api: Config['remedy']['api'], connection: RemedyConnection): Promise<void> {
  if (api === 'soap') return void (await withRemedy(api, connection, (remedy) => remedy.describe()));
  const session = new Session(connection);
  await session.knock().finally(() => session.close());
}

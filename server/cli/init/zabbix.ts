import { resolve } from 'node:path';
import { checkApi } from '../../check/zabbix.js';
import type { Config } from '../../config/config.js';
import { readPemFile } from '../../config/textFile.js';
import { messageOf, UserError } from '../../util/errors.js';
import { ZabbixApi } from '../../zabbix/api.js';
import { askText, askUntilRight, tell } from '../prompt.js';
import { withDatabase } from '../wiring.js';
import type { Draft } from './draft.js';
import { QUESTIONS, READABLE } from './questions.js';

const USUAL_URL = 'http://127.0.0.1/zabbix';

/** Asks for Zabbix's database, frontend and token, and tests each. */
export async function askZabbix(draft: Draft): Promise<void> {
  const { database, url, token } = draft.zabbix;
  // The answers that come later must not fail the test of an earlier one.
  Object.assign(draft.zabbix, { url: undefined, token: undefined });
  const config = (): Config => draft.config({});

  const testDatabase = (answer: string): Promise<string> => {
    // The socket and the TLS settings from zabbix_server.conf go with the account from there.
    if (answer !== database) Object.assign(draft.zabbix, { databaseSocket: undefined, databaseTls: undefined });
    draft.zabbix.database = answer;
    return withDatabase(config(), () => Promise.resolve("Zabbix's database answers."));
  };
  await askUntilRight({ message: QUESTIONS.database.text, secret: true }, testDatabase, database);

  const testUrl = async (answer: string): Promise<string> => {
    if (!QUESTIONS.zabbixUrl.form.test(answer)) throw new UserError('It must start with http:// or https://.');
    draft.zabbix.url = answer;
    const version = (): Promise<string> => withApi(config(), (api) => api.version());
    return `Zabbix ${await version().catch((error: unknown) => askForCa(draft, error).then(version))} answers.`;
  };
  await askUntilRight({ message: "The Zabbix frontend's address", initial: USUAL_URL }, testUrl, url);

  const testToken = async (answer: string): Promise<string> => {
    draft.zabbix.token = answer.trim();
    const check = withDatabase(config(), (sql) => withApi(config(), (api) => checkApi(api, config(), sql)));
    return `The token works on Zabbix ${await check}.`;
  };
  await askUntilRight({ message: QUESTIONS.zabbixToken.text, secret: true }, testToken, token);
}

/** Passes on any other error. */
async function askForCa(draft: Draft, error: unknown): Promise<void> {
  if (!/certificate/i.test(messageOf(error))) throw error;
  tell('warn', messageOf(error));
  const file = await askText({
    message: `A PEM file with that certificate's CA, ${READABLE}; empty to go back`,
    optional: true,
  });
  if (!file) throw error;
  readPemFile(file);
  draft.zabbix.ca = resolve(file);
}

export function withApi<T>({ zabbix }: Config, work: (api: ZabbixApi) => Promise<T>): Promise<T> {
  const api = new ZabbixApi(zabbix.url ?? '', zabbix.token ?? '', zabbix.ca && readPemFile(zabbix.ca));
  return work(api).finally(() => api.close());
}

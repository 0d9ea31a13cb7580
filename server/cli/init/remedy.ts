import { resolve } from 'node:path';
import type { Config } from '../../config/config.js';
import { probe } from '../../remedy/client.js';
import { reach, withRemedy } from '../../remedy/connect.js';
import type { RemedyConnection, Site } from '../../remedy/remedy.js';
import { RemedyError } from '../../remedy/remedyError.js';
import { endpointOf } from '../../remedy/url.js';
import { UserError } from '../../util/errors.js';
import { askText, choose, confirm, tellResult } from '../prompt.js';
import { connectionIn, type Draft } from './draft.js';
import { QUESTIONS, READABLE } from './questions.js';

type Settings = Partial<Config['remedy']>;

/** A Remedy that takes the account. */
export interface Reached {
  readonly connection: RemedyConnection;
  readonly site: Site;
}

/** Remedy commonly locks an account at the third refusal. */
const SAFE_REFUSALS = 2;

const askFile = async (message: string): Promise<string> =>
  resolve(await askText({ message: `${message}, ${READABLE}` }));
const askOptional = async (message: string, secret = false): Promise<string | undefined> =>
  (await askText({ message: `${message} (empty for none)`, secret, optional: true })) || undefined;

/** What can be done about an address that does not answer. Each asks for the settings that it changes. */
const REPAIRS = {
  address: { label: 'Correct the address', ask: async ({ url }) => ({ url: await askAddress(url) }) },
  again: { label: 'Try again', ask: () => Promise.resolve({}) },
  ca: { label: 'Trust a private CA', ask: async () => ({ ca: await askFile('A PEM file with the CA') }) },
  cert: {
    label: 'Show a client certificate',
    ask: async () => ({
      cert: await askFile('A PEM file with the certificate'),
      key: await askFile('A PEM file with its key'),
      keyPassphrase: await askOptional("The key's passphrase", true),
    }),
  },
  header: {
    label: 'Send a header to a gateway',
    async ask({ headers }) {
      const name = await askText({ message: "The header's name, such as X-Api-Key" });
      const value = await askOptional('Its value, or ${NAME} for an environment variable', true);
      const others = Object.entries(headers ?? {}).filter(([other]) => other !== name);
      const all = value ? [...others, [name, value] as const] : others;
      return { headers: all.length > 0 ? Object.fromEntries(all) : undefined };
    },
  },
  proxy: {
    label: 'Go through a proxy',
    ask: async () => ({ proxy: await askOptional('The proxy, as [user:password@]host:port', true) }),
  },
} satisfies Record<string, { label: string; ask(settings: Settings): Promise<Settings> }>;

/** Asks for Remedy's address and account, and tests them. Gives nothing where the user goes on without that. */
export async function askRemedy(draft: Draft): Promise<Reached | undefined> {
  const { remedy } = draft;
  remedy.url ??= await askAddress();
  const answers = await untilReached(draft);
  remedy.username ??= await askUsername();
  remedy.password ??= await askPassword();
  return answers ? untilLoggedIn(draft) : undefined;
}

async function untilReached(draft: Draft): Promise<boolean> {
  const test = async (): Promise<string> => {
    if (!/^https?:\/\//.test(draft.remedy.url ?? '')) throw new UserError('It must start with http:// or https://.');
    const config = draft.config({ ...draft.remedy, username: 'nobody yet', password: '' });
    await reach(config.remedy.api, connectionIn(config));
    return `Remedy answers over ${config.remedy.api.toUpperCase()}.`;
  };
  const labels = Object.fromEntries(Object.entries(REPAIRS).map(([name, { label }]) => [name, label]));
  while (await tellResult(test)) {
    const choice = await choose<keyof typeof REPAIRS | 'skip'>('What now?', {
      ...labels,
      skip: 'Go on without testing Remedy',
    });
    if (choice === 'skip') return false;
    Object.assign(draft.remedy, await REPAIRS[choice].ask(draft.remedy));
  }
  return true;
}

async function untilLoggedIn(draft: Draft): Promise<Reached | undefined> {
  const { remedy } = draft;
  let reached: Reached | undefined;
  const test = async (): Promise<string> => {
    const config = draft.config();
    const connection = connectionIn(config);
    const site = await withRemedy(config.remedy.api, connection, probe);
    reached = { connection, site };
    return `Remedy takes the account, and creates incidents by ${site.createTarget}.`;
  };
  const refused: (string | undefined)[] = [];
  for (let error; (error = await tellResult(test));) {
    if (error instanceof RemedyError && error.failure.scope === 'credentials') refused.push(remedy.username);
    const choice = await choose('What now?', {
      account: 'Correct the account or its password',
      authentication: 'Add an authentication string, such as a Windows domain',
      again: 'Try again',
      skip: 'Go on without testing the account',
    });
    if (choice === 'skip') return undefined;
    if (choice === 'authentication') remedy.authentication = await askOptional('The authentication string', true);
    if (choice === 'account') {
      remedy.username = await askUsername(remedy.username);
      remedy.password = await askPassword();
    }
    const isRisky = refused.filter((username) => username === remedy.username).length >= SAFE_REFUSALS;
    if (isRisky && !(await confirm('Another refusal may lock the account. Test it all the same?', false)))
      return undefined;
  }
  return reached;
}

async function askAddress(initial?: string): Promise<string> {
  return endpointOf(await askText({ message: QUESTIONS.remedyUrl.text, initial }));
}

function askUsername(initial?: string): Promise<string> {
  return askText({ message: QUESTIONS.remedyUsername.text, initial });
}

function askPassword(): Promise<string> {
  return askText({ message: QUESTIONS.remedyPassword.text, secret: true });
}

import { resolve } from 'node:path';
import type { Config } from '../../config/config.js';
import { endpointOf } from '../../remedy/url.js';
import { askText, choose } from '../prompt.js';
import { QUESTIONS, READABLE } from './questions.js';

type Settings = Partial<Config['remedy']>;

const askFile = async (message: string): Promise<string> =>
  resolve(await askText({ message: `${message}, ${READABLE}` }));
const askOptional = async (message: string, secret = false): Promise<string | undefined> =>
  (await askText({ message: `${message} (empty for none)`, secret, optional: true })) || undefined;

/** What can be done when Remedy cannot be reached, or refuses us. Each asks for the settings that it changes. */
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
  services: {
    label: "Name the site's own web services or forms",
    ask: async () => ({
      createService: await askOptional('The one that creates incidents, if it is not the stock one'),
      incidentService: await askOptional('The one that reads and modifies them, likewise'),
    }),
  },
  wsdl: {
    label: 'Read the WSDLs from files',
    ask: async () => ({ wsdlDir: await askFile('A folder of SERVICE.wsdl files') }),
  },
  account: {
    label: 'Correct the account or its password',
    ask: async ({ username }) => ({ username: await askUsername(username), password: await askPassword() }),
  },
  authentication: {
    label: 'Add an authentication string, such as a Windows domain',
    ask: async () => ({ authentication: await askOptional('The authentication string', true) }),
  },
} satisfies Record<string, { label: string; ask(settings: Settings): Promise<Settings> }>;

type Repair = keyof typeof REPAIRS;

/** Changes the settings by the one that the user chooses. Returns false if that is to go on without testing. */
export async function repair(settings: Settings, offered: readonly Repair[]): Promise<boolean> {
  const labels = Object.fromEntries(offered.map((name) => [name, REPAIRS[name].label]));
  const choice = await choose<Repair | 'skip'>('What now?', { ...labels, skip: 'Go on without testing Remedy' });
  if (choice !== 'skip') Object.assign(settings, await REPAIRS[choice].ask(settings));
  return choice !== 'skip';
}

export async function askAddress(initial?: string): Promise<string> {
  return endpointOf(await askText({ message: QUESTIONS.remedyUrl.text, initial }));
}

export function askUsername(initial?: string): Promise<string> {
  return askText({ message: QUESTIONS.remedyUsername.text, initial });
}

export function askPassword(): Promise<string> {
  return askText({ message: QUESTIONS.remedyPassword.text, secret: true });
}

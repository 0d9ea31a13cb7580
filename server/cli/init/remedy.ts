import { REFUSALS_ALLOWED } from '../../remedy/accountGuard.js';
import { probe } from '../../remedy/client.js';
import { reach, withRemedy } from '../../remedy/connect.js';
import type { RemedyConnection, Site } from '../../remedy/remedy.js';
import { RemedyError } from '../../remedy/remedyError.js';
import { endpointOf } from '../../remedy/url.js';
import { UserError } from '../../util/errors.js';
import { confirm, tellResult } from '../prompt.js';
import { connectionIn, type Draft } from './draft.js';
import { askAddress, askPassword, askUsername, repair } from './repairs.js';

/** A Remedy that takes the account. */
export interface Reached {
  readonly connection: RemedyConnection;
  readonly site: Site;
}

/** Asks for Remedy's address and account, and tests them. Gives nothing where the user goes on without that. */
export async function askRemedy(draft: Draft): Promise<Reached | undefined> {
  const { remedy } = draft;
  remedy.url = remedy.url === undefined ? await askAddress() : endpointOf(remedy.url);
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
  while (await tellResult(test)) {
    const forSoap = draft.api === 'soap' ? (['services', 'wsdl'] as const) : [];
    if (!(await repair(draft.remedy, ['address', 'again', 'ca', 'cert', 'header', 'proxy', ...forSoap]))) return false;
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
    // A gateway's refusal can look just like Remedy's.
    const offered = ['account', 'authentication', 'again', 'header', 'cert', 'services', 'address'] as const;
    if (!(await repair(remedy, offered))) return undefined;
    const isRisky = refused.filter((username) => username === remedy.username).length >= REFUSALS_ALLOWED;
    if (isRisky && !(await confirm('Another refusal may lock the account. Test it all the same?', false)))
      return undefined;
  }
  return reached;
}

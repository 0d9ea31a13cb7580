import type { Uses } from '../delivery/parts.js';
import { readState, writeState } from '../store/state.js';
import { parseDuration } from '../util/duration.js';
import { messageOf } from '../util/errors.js';
import { requestsLeft } from '../zabbix/leftRequests.js';
import { frontendUser } from '../zabbix/users.js';
import { deliveriesFor, type Asked } from './requests.js';
import { submit } from './submit.js';

const CURSOR = 'profileid';
const BATCH = 100;

/** Queues the requests that operators made while no bridge could be reached. Returns whether there were any. */
export async function takeSavedRequests(
  parts: Uses<'config' | 'database' | 'instance' | 'log' | 'rules' | 'settings'>,
  parse: (entry: string) => Promise<Asked>,
): Promise<boolean> {
  const { database, config, log } = parts;
  const after = BigInt((await readState(database, CURSOR)) ?? 0);
  const requests = await requestsLeft(database, after, database.now() - parseDuration(config.delivery.catchUp), BATCH);
  for (const { profileid, userid, entry } of requests) {
    const user = await frontendUser(database, userid, 'event.acknowledge');
    const asked = await parse(entry).catch(messageOf);
    const [delivery = ''] =
      typeof user === 'string' ? [user] : await deliveriesFor(parts, user, [asked], () => `left ${profileid}`);
    if (typeof delivery === 'string')
      log.warn(`Passing over an operator's request from the frontend: ${delivery}`, { userid });
    else await submit(parts, [delivery]);
    await database.exclusive((tx) => writeState(tx, CURSOR, profileid));
  }
  return requests.length > 0;
}

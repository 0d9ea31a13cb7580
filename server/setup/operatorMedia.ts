// The Remedy media of operators, without which the module shows them nothing.
import type { Config } from '../config/config.js';
import { SEVERITIES } from '../core/event.js';
import type { Sql } from '../database/database.js';
import {
  ANY_MEDIA,
  enabledTriggerActions,
  isAddressedTo,
  NOTIFY_ALL_INVOLVED,
  sendsBy,
  type Addressee,
  type Operation,
} from '../zabbix/actionObjects.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { readMediaTypes, readPatchedMediaType } from '../zabbix/mediaTypes.js';
import { Settings } from '../zabbix/settings.js';
import { ALERTING_NAMES } from './alerting.js';
import type { Plan } from './change.js';
import { named, userGroups } from './groups.js';
import { findMediaType } from './mediaType.js';

interface Member extends Addressee {
  readonly username: string;
  readonly medias: { readonly mediatypeid: string }[];
}

/** An operator may write a ticket only through a media that is enabled, and for the problem's severity. */
const WRITES_ALL_TICKETS = { active: 0, severity: 2 ** SEVERITIES.length - 1 };

const SEND_TO_NOTE =
  'Each new media\'s "Send to" is the Zabbix user name. Unless the rules name the customer, it must be ' +
  "that person's Remedy Login ID: where the two differ, edit the user's media in Zabbix.";

/** Gives the media to each member of these user groups who has none. One that is there, even disabled, stays as it is. */
export async function operatorMediaPlan(
  config: Config,
  sql: Sql,
  api: ZabbixApi,
  groupNames: readonly string[],
): Promise<Plan> {
  const usrgrpids = named(await userGroups(api), groupNames, 'user group').map(({ usrgrpid }) => usrgrpid);
  const members = await api.call<Member[]>('user.get', {
    ...{ output: ['userid', 'username'], usrgrpids, sortfield: 'username' },
    ...{ selectUsrgrps: ['usrgrpid'], selectMedias: ['mediatypeid'] },
  });
  const ours = await remedyMediaTypeIds(config, sql);
  const lacking = members.filter(
    // The bridge's own user sends as the customer, never under its name.
    ({ username, medias }) =>
      username !== ALERTING_NAMES.user && !medias.some(({ mediatypeid }) => ours.includes(mediatypeid)),
  );
  if (lacking.length === 0) return { changes: [] };
  return {
    changes: lacking.map((member) => ({
      description: `Give the user "${member.username}" the Remedy media`,
      apply: () => giveMedia(api, member, config.zabbix.mediaType),
    })),
    notes: [SEND_TO_NOTE, ...(await allMediaWarnings(api, lacking))],
  };
}

/** A patched Zabbix's type counts, since the same run moves its media to ours. */
async function remedyMediaTypeIds(config: Config, sql: Sql): Promise<string[]> {
  const { mediatypeids } = await Settings.of(sql, config, await readMediaTypes(sql));
  const patched = await readPatchedMediaType(sql);
  return patched ? [...mediatypeids, patched.mediatypeid] : mediatypeids;
}

/**
 * The API replaces a user's whole list, so those that are there are sent too. Before 7.0 it knows them by their values.
 * From then on it takes their IDs, without which it would double those that LDAP or SAML provisioned.
 */
async function giveMedia(api: ZabbixApi, { userid, username }: Member, mediaType: string): Promise<unknown> {
  const selectMedias = (await api.atLeast(7, 0))
    ? ['mediaid']
    : ['mediatypeid', 'sendto', 'active', 'severity', 'period'];
  const [user] = await api.call<{ medias: object[] }[]>('user.get', {
    userids: userid,
    output: ['userid'],
    selectMedias,
  });
  const mediatypeid = (await findMediaType(api, mediaType))?.mediatypeid;
  const medias = [...(user?.medias ?? []), { mediatypeid, sendto: username, ...WRITES_ALL_TICKETS }];
  return api.call('user.update', { userid, medias });
}

async function allMediaWarnings(api: ZabbixApi, users: readonly Member[]): Promise<string[]> {
  // Whoever has updated a problem is "involved" in its later updates.
  const reachesThem = (operation: Operation): boolean =>
    operation.operationtype === NOTIFY_ALL_INVOLVED.update || users.some((user) => isAddressedTo(operation, user));
  return (await enabledTriggerActions(api))
    .filter((action) =>
      [...action.operations, ...action.recovery_operations, ...action.update_operations].some(
        (operation) => sendsBy(operation, ANY_MEDIA) && reachesThem(operation),
      ),
    )
    .map(
      ({ name }) =>
        `Warning: the action "${name}" sends to some of these users by all media, so with the new media it reaches ` +
        'Remedy too. If that is not meant, name a media type in its operations.',
    );
}

import { UserError } from '../util/errors.js';
import type { ZabbixApi } from '../zabbix/api.js';

interface Operation {
  readonly operationtype: string;
  readonly opmessage?: { readonly mediatypeid?: string };
  readonly opmessage_usr?: { readonly userid: string }[];
  readonly opmessage_grp?: { readonly usrgrpid: string }[];
}

type Action = { readonly name: string } & Record<
  'operations' | 'recovery_operations' | 'update_operations',
  Operation[]
>;

interface Recipient {
  readonly userid: string;
  readonly usrgrps: { readonly usrgrpid: string }[];
  readonly medias: { readonly mediatypeid: string; readonly active: string }[];
}

const NOTIFY_ALL_INVOLVED = ['11', '12'];
const ANY_MEDIA = '0';

export async function checkActions(api: ZabbixApi, mediatypeids: readonly string[]): Promise<string> {
  const users = await api.call<Recipient[]>('user.get', {
    ...{ output: ['userid'], mediatypeids },
    ...{ selectUsrgrps: ['usrgrpid'], selectMedias: ['mediatypeid', 'active'] },
  });
  const recipients = users.filter(({ medias }) =>
    medias.some((media) => media.active === '0' && mediatypeids.includes(media.mediatypeid)),
  );
  const reachesRemedy = ({ operationtype, opmessage, opmessage_usr = [], opmessage_grp = [] }: Operation): boolean => {
    if (!opmessage || ![ANY_MEDIA, ...mediatypeids].includes(opmessage.mediatypeid ?? ANY_MEDIA)) return false;
    const named = ({ userid, usrgrps }: Recipient): boolean =>
      opmessage_usr.some((user) => user.userid === userid) ||
      opmessage_grp.some((group) => usrgrps.some(({ usrgrpid }) => usrgrpid === group.usrgrpid));
    return NOTIFY_ALL_INVOLVED.includes(operationtype) || recipients.some(named);
  };
  const actions = await api.call<Action[]>('action.get', {
    ...{ output: ['name'], filter: { eventsource: 0, status: 0 } },
    ...{ selectOperations: 'extend', selectRecoveryOperations: 'extend', selectUpdateOperations: 'extend' },
  });

  const ours = actions.filter(({ operations }) => operations.some(reachesRemedy));
  if (ours.length === 0) {
    throw new UserError(
      'No enabled trigger action sends problems to a user with an enabled Remedy media. ' +
        'Run: zabbix-remedy install --host-group NAME --login-id ID',
    );
  }
  const gaps = ours.flatMap((action) => {
    const lacking = (['recovery', 'update'] as const).filter(
      (kind) => !action[`${kind}_operations`].some(reachesRemedy),
    );
    return lacking.map((kind) => `The action "${action.name}" has no ${kind} operation that sends to Remedy.`);
  });
  if (gaps.length > 0)
    throw new UserError(`${gaps.join(' ')} Add it to the action, or incidents will lack those notes.`);
  return `${ours.map(({ name }) => `"${name}"`).join(', ')}: problem, recovery and update.`;
}

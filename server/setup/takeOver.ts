import type { ZabbixApi } from '../zabbix/api.js';
import type { Change } from './change.js';

type Json = Record<string, unknown>;

const OPERATION_LISTS = ['operations', 'recovery_operations', 'update_operations'] as const;
const NOTIFY_ALL_OF_RECOVERY = '11';
/** The API returns these, and does not take them back. */
const READ_ONLY = new Set(['operationid', 'actionid', 'opconditionid', 'opcommand_hstid', 'opcommand_grpid']);

/** Moves the users' media and the actions' operations from the patched media type to ours. */
export async function moveChanges(
  api: ZabbixApi,
  from: string,
  to: () => Promise<string | undefined>,
): Promise<Change[]> {
  const users = await api.call<{ userid: string; username: string; medias: Json[] }[]>('user.get', {
    output: ['userid', 'username'],
    mediatypeids: [from],
    selectMedias: ['mediatypeid', 'sendto', 'active', 'severity', 'period'],
  });
  const actions = await api.call<(Json & { actionid: string; name: string })[]>('action.get', {
    output: ['actionid', 'name'],
    mediatypeids: [from],
    ...{ selectOperations: 'extend', selectRecoveryOperations: 'extend', selectUpdateOperations: 'extend' },
  });
  return [
    ...users.map(({ userid, username, medias }) => ({
      description: `Move the Remedy media of the user "${username}" to the new media type`,
      apply: async () => api.call('user.update', { userid, medias: repointed(medias, from, await to()) }),
    })),
    ...actions.map((action) => ({
      description: `Point the action "${action.name}" at the new media type`,
      apply: async () => {
        const target = await to();
        const lists = OPERATION_LISTS.filter((list) =>
          JSON.stringify(action[list]).includes(`"mediatypeid":"${from}"`),
        );
        const operations = lists.map((list) => [list, repointed(writable(action[list] as Json[], list), from, target)]);
        return api.call('action.update', { actionid: action.actionid, ...Object.fromEntries(operations) } as Json);
      },
    })),
  ];
}

function repointed(value: unknown, from: string, to: string | undefined): unknown {
  return JSON.parse(JSON.stringify(value), (key, item: unknown) => {
    if (READ_ONLY.has(key)) return undefined;
    return key === 'mediatypeid' && item === from ? to : item;
  });
}

function writable(operations: Json[], list: (typeof OPERATION_LISTS)[number]): Json[] {
  return operations.map((operation) => {
    const result = Object.fromEntries(
      Object.entries(operation).filter(([, value]) => !Array.isArray(value) || value.length > 0),
    );
    if (list !== 'operations') delete result.evaltype;
    if (result.opmessage) {
      const { default_msg, mediatypeid, ...text } = result.opmessage as Json;
      const media = operation.operationtype === NOTIFY_ALL_OF_RECOVERY ? {} : { mediatypeid };
      result.opmessage = { default_msg, ...media, ...(default_msg === '1' ? {} : text) };
    }
    return result;
  });
}

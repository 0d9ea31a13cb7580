import { randomBytes } from 'node:crypto';
import { UserError } from '../util/errors.js';
import { CONDITION, EVALUATION, OPERATOR } from '../zabbix/actionFilter.js';
import { filterOf, hostGroupIds } from '../zabbix/actionObjects.js';
import type { ZabbixApi } from '../zabbix/api.js';
import type { Change } from './change.js';
import { hostGroups, named } from './groups.js';
import { findMediaType } from './mediaType.js';

/** Which problems go to Remedy, and as whom. */
export interface Alerting {
  readonly mediaType: string;
  readonly hostGroups: readonly string[];
  readonly minSeverity: number;
  /** Needed only to create the user. */
  readonly loginId?: string;
}

/** Only Zabbix can tell that the user has to be created, so the flags alone do not show this mistake. */
export class LoginIdMissing extends UserError {}

export const ALERTING_NAMES = { userGroup: 'Remedy bridge', user: 'remedy-bridge', action: 'Send problems to Remedy' };

const READ = 2;
const NO_FRONTEND = 3;
const USER_ROLE = 1;

export async function findAlerting(api: ZabbixApi): Promise<{ usrgrpid?: string; userid?: string; actionid?: string }> {
  const find = async (object: string, id: string, filter: object): Promise<object> => {
    return (await api.call<object[]>(`${object}.get`, { output: [id], filter }))[0] ?? {};
  };
  return {
    ...(await find('usergroup', 'usrgrpid', { name: ALERTING_NAMES.userGroup })),
    ...(await find('user', 'userid', { username: ALERTING_NAMES.user })),
    ...(await find('action', 'actionid', { name: ALERTING_NAMES.action })),
  };
}

/** Creates what is missing of the user group, the user and the action. What exists is the administrator's. */
export async function alertingChanges(api: ZabbixApi, alerting: Alerting): Promise<Change[]> {
  const groups = await hostGroups(api);
  const chosen = named(groups, alerting.hostGroups, 'host group').map(({ groupid }) => groupid);
  const found = await findAlerting(api);
  const mediatypeid = async (): Promise<string | undefined> =>
    (await findMediaType(api, alerting.mediaType))?.mediatypeid;
  const changes: Change[] = [];

  if (!found.usrgrpid) {
    const rights = groups.map(({ groupid }) => ({ id: groupid, permission: READ }));
    const group = { name: ALERTING_NAMES.userGroup, gui_access: NO_FRONTEND };
    changes.push({
      description: `Create the user group "${group.name}", which can read every host group`,
      apply: async () => api.call('usergroup.create', { ...group, [await rightsProperty(api)]: rights }),
    });
  }
  if (!found.userid) {
    if (!alerting.loginId) {
      throw new LoginIdMissing(
        `--host-group needs --login-id, since the user "${ALERTING_NAMES.user}" has yet to be created. ` +
          "Give the Remedy Login ID of the incidents' customer.",
      );
    }
    const [role] = await api.call<{ roleid: string }[]>('role.get', {
      output: ['roleid'],
      filter: { type: USER_ROLE },
      sortfield: 'roleid',
    });
    if (!role) throw new UserError('Zabbix has no user role of the type "User". Create one, and run this again.');
    changes.push({
      description: `Create the user "${ALERTING_NAMES.user}", whose Remedy media sends to ${alerting.loginId}`,
      apply: async () =>
        api.call('user.create', {
          username: ALERTING_NAMES.user,
          // Nobody logs in as this user. The ending satisfies any password policy.
          passwd: `${randomBytes(24).toString('hex')}aZ9!`,
          roleid: role.roleid,
          usrgrps: [{ usrgrpid: (await findAlerting(api)).usrgrpid }],
          medias: [{ mediatypeid: await mediatypeid(), sendto: alerting.loginId }],
        }),
    });
  }
  if (!found.actionid) {
    changes.push({
      description: `Create the action "${ALERTING_NAMES.action}", with problem, recovery and update operations`,
      apply: async () => {
        const opmessage = { default_msg: 1, mediatypeid: await mediatypeid() };
        const operations = [
          { operationtype: 0, opmessage, opmessage_usr: [{ userid: (await findAlerting(api)).userid }] },
        ];
        const conditions = [
          ...chosen.map((value) => ({ conditiontype: CONDITION.hostGroup, operator: OPERATOR.equals, value })),
          { conditiontype: CONDITION.severity, operator: OPERATOR.atLeast, value: String(alerting.minSeverity) },
          // The monitoring template's problems say that Remedy is not getting alerts.
          {
            conditiontype: CONDITION.tagValue,
            operator: OPERATOR.notEquals,
            value2: 'service',
            value: 'zabbix-remedy',
          },
        ];
        return api.call('action.create', {
          ...{ name: ALERTING_NAMES.action, eventsource: 0, filter: { evaltype: EVALUATION.andOr, conditions } },
          ...{ operations, recovery_operations: operations, update_operations: operations },
        });
      },
    });
  }
  return changes;
}

/**
 * From Zabbix 7.0 on, a recipient gets no alert unless it can read every host of the trigger. So our user group reads all
 * host groups, and the action's conditions alone say what is sent. A right that an administrator has set stays.
 */
export async function readingRightChanges(api: ZabbixApi): Promise<Change[]> {
  const { usrgrpid, actionid } = await findAlerting(api);
  if (!usrgrpid || !actionid) return [];
  // Without such a condition, the rights are what limits the action.
  if (hostGroupIds(await filterOf(api, actionid), OPERATOR.equals).length === 0) return [];

  const property = await rightsProperty(api);
  const select = property === 'rights' ? 'selectRights' : 'selectHostGroupRights';
  const [group] = await api.call<Record<string, { id: string }[]>[]>('usergroup.get', {
    usrgrpids: usrgrpid,
    output: ['usrgrpid'],
    [select]: ['id', 'permission'],
  });
  const rights = group?.[property] ?? [];
  const covered = new Set(rights.map(({ id }) => id));
  const added = (await hostGroups(api)).flatMap(({ groupid: id }) => (covered.has(id) ? [] : { id, permission: READ }));
  if (added.length === 0) return [];
  return [
    {
      description: `Let the user group "${ALERTING_NAMES.userGroup}" read ${added.length} more host groups, for triggers that span several`,
      apply: () => api.call('usergroup.update', { usrgrpid, [property]: [...rights, ...added] }),
    },
  ];
}

async function rightsProperty(api: ZabbixApi): Promise<'hostgroup_rights' | 'rights'> {
  return (await api.atLeast(6, 2)) ? 'hostgroup_rights' : 'rights';
}

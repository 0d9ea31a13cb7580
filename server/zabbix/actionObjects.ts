// Trigger actions as Zabbix's API gives and takes them.
import { CONDITION } from './actionFilter.js';
import type { ZabbixApi } from './api.js';

export interface Operation {
  readonly operationtype: string;
  readonly opmessage?: { readonly mediatypeid?: string };
  readonly opmessage_usr?: { readonly userid: string }[];
  readonly opmessage_grp?: { readonly usrgrpid: string }[];
}

export type Condition = Readonly<Record<'conditiontype' | 'operator' | 'value' | 'value2', string>>;

export interface Filter {
  readonly evaltype: string;
  readonly conditions: readonly Condition[];
}

export type Action = { readonly name: string; readonly filter: Filter } & Record<
  'operations' | 'recovery_operations' | 'update_operations',
  Operation[]
>;

/** A user, with what an operation can name it by. */
export interface Addressee {
  readonly userid: string;
  readonly usrgrps: { readonly usrgrpid: string }[];
}

export const NOTIFY_ALL_INVOLVED = { recovery: '11', update: '12' };
export const ANY_MEDIA = '0';

export function enabledTriggerActions(api: ZabbixApi): Promise<Action[]> {
  return api.call<Action[]>('action.get', {
    ...{ output: ['name'], selectFilter: 'extend', filter: { eventsource: 0, status: 0 } },
    ...{ selectOperations: 'extend', selectRecoveryOperations: 'extend', selectUpdateOperations: 'extend' },
  });
}

export function sendsBy({ opmessage }: Operation, mediatypeid: string): boolean {
  return opmessage !== undefined && (opmessage.mediatypeid ?? ANY_MEDIA) === mediatypeid;
}

export function isAddressedTo({ opmessage_usr = [], opmessage_grp = [] }: Operation, user: Addressee): boolean {
  return (
    opmessage_usr.some(({ userid }) => userid === user.userid) ||
    opmessage_grp.some((group) => user.usrgrps.some(({ usrgrpid }) => usrgrpid === group.usrgrpid))
  );
}

export async function filterOf(api: ZabbixApi, actionid: string): Promise<Filter> {
  const params = { actionids: actionid, output: ['actionid'], selectFilter: 'extend' };
  const [action] = await api.call<{ filter: Filter }[]>('action.get', params);
  return action?.filter ?? { evaltype: '0', conditions: [] };
}

/** The host groups that conditions name with this operator. */
export function hostGroupIds({ conditions }: Filter, operator: number): string[] {
  return conditions
    .filter((each) => Number(each.conditiontype) === CONDITION.hostGroup && Number(each.operator) === operator)
    .map(({ value }) => value);
}

/** The API gives every property of a condition, and refuses those that its type has no use for. */
export function writableCondition({ conditiontype, operator, value, value2 }: Condition): Partial<Condition> {
  const type = Number(conditiontype);
  if (type === CONDITION.suppressed) return { conditiontype, operator };
  return { conditiontype, operator, value, ...(type === CONDITION.tagValue && { value2 }) };
}

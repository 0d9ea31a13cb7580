// Zabbix's groups, as flags name them.
import { UserError } from '../util/errors.js';
import { suggestion } from '../util/text.js';
import type { ZabbixApi } from '../zabbix/api.js';

export type HostGroup = Readonly<Record<'groupid' | 'name', string>>;
export type UserGroup = Readonly<Record<'usrgrpid' | 'name', string>>;

export function hostGroups(api: ZabbixApi): Promise<HostGroup[]> {
  return api.call<HostGroup[]>('hostgroup.get', { output: ['groupid', 'name'] });
}

export function userGroups(api: ZabbixApi): Promise<UserGroup[]> {
  return api.call<UserGroup[]>('usergroup.get', { output: ['usrgrpid', 'name'] });
}

/** Those of `groups` that have these names, all of which must exist. */
export function named<Group extends { readonly name: string }>(
  groups: readonly Group[],
  names: readonly string[],
  kind: 'host group' | 'user group',
): Group[] {
  const known = groups.map(({ name }) => name);
  const missing = names.find((name) => !known.includes(name));
  if (missing !== undefined) throw new UserError(`Zabbix has no ${kind} "${missing}".${suggestion(missing, known)}`);
  return groups.filter(({ name }) => names.includes(name));
}

import { isInGroup } from '../core/event.js';
import { UserError } from '../util/errors.js';
import { CONDITION, EVALUATION, OPERATOR } from '../zabbix/actionFilter.js';
import { filterOf, hostGroupIds, writableCondition, type Filter } from '../zabbix/actionObjects.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { ALERTING_NAMES } from './alerting.js';
import type { Change, Plan } from './change.js';
import { hostGroups, named, type HostGroup } from './groups.js';

const ACTION = `action "${ALERTING_NAMES.action}"`;

/** With these types of calculation, one more condition does not mean "or this group". */
const NOT_AN_ALTERNATIVE: Readonly<Record<string, string>> = {
  [EVALUATION.and]: 'its type of calculation is "And", so a host would have to be in all its groups',
  [EVALUATION.formula]: 'it has a custom expression, and only you know where the group belongs in that',
};

/** Adds to our action, which exists, those of these host groups that it does not cover. Its other conditions stay. */
export async function furtherHostGroupsPlan(api: ZabbixApi, actionid: string, names: readonly string[]): Promise<Plan> {
  const groups = await hostGroups(api);
  const filter = await filterOf(api, actionid);
  const namesWith = (operator: number): string[] => {
    const groupids = hostGroupIds(filter, operator);
    return groups.filter(({ groupid }) => groupids.includes(groupid)).map(({ name }) => name);
  };
  const included = namesWith(OPERATOR.equals);
  const further = named(groups, names, 'host group').filter(({ name }) => !isAmong(name, included));
  if (further.length === 0) return { changes: [] };

  const excluded = further.filter(({ name }) => isAmong(name, namesWith(OPERATOR.notEquals)));
  if (excluded.length > 0) throw refusal(excluded, 'a "does not equal" condition is there to keep that out');
  if (included.length === 0) {
    const note =
      `No condition limits the ${ACTION} to certain host groups, so it already covers ` +
      `all that the user "${ALERTING_NAMES.user}" can read. It stays as it is.`;
    return { changes: [], notes: [note] };
  }
  const obstacle = NOT_AN_ALTERNATIVE[filter.evaltype];
  if (obstacle) throw refusal(further, obstacle);
  return { changes: [addition(api, actionid, filter, further)] };
}

/** A condition on a host group holds for its subgroups too. */
function isAmong(name: string, conditionGroups: readonly string[]): boolean {
  return conditionGroups.some((group) => isInGroup([name], group));
}

function addition(api: ZabbixApi, actionid: string, filter: Filter, groups: readonly HostGroup[]): Change {
  const conditions = [
    ...filter.conditions.map(writableCondition),
    ...groups.map(({ groupid }) => ({ conditiontype: CONDITION.hostGroup, operator: OPERATOR.equals, value: groupid })),
  ];
  return {
    description: `Add ${describe(groups)} to the ${ACTION}`,
    apply: () => api.call('action.update', { actionid, filter: { evaltype: filter.evaltype, conditions } }),
  };
}

function refusal(groups: readonly HostGroup[], reason: string): UserError {
  return new UserError(
    `Cannot add ${describe(groups)} to the ${ACTION}: ${reason}. ` +
      "Edit the action's conditions in Zabbix, then run install without --host-group.",
  );
}

function describe(groups: readonly HostGroup[]): string {
  return `the host group${groups.length > 1 ? 's' : ''} ${groups.map(({ name }) => `"${name}"`).join(', ')}`;
}

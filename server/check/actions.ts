import type { Sql } from '../database/database.js';
import { UserError } from '../util/errors.js';
import { canJudge, CONDITION, OPERATOR } from '../zabbix/actionFilter.js';
import {
  ANY_MEDIA,
  enabledTriggerActions,
  hostGroupIds,
  isAddressedTo,
  NOTIFY_ALL_INVOLVED,
  sendsBy,
  type Addressee,
  type Operation,
} from '../zabbix/actionObjects.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { schemaVersion, ZABBIX_7_0 } from '../zabbix/databaseFacts.js';
import { groupsClosedTo, triggersPartlyClosedTo } from '../zabbix/recipients.js';

interface Recipient extends Addressee {
  readonly medias: { readonly mediatypeid: string; readonly active: string }[];
}

const SHOWN_TRIGGERS = 5;

export async function checkActions(api: ZabbixApi, sql: Sql, mediatypeids: readonly string[]): Promise<string> {
  const users = await api.call<Recipient[]>('user.get', {
    ...{ output: ['userid'], mediatypeids },
    ...{ selectUsrgrps: ['usrgrpid'], selectMedias: ['mediatypeid', 'active'] },
  });
  const recipients = users.filter(({ medias }) =>
    medias.some((media) => media.active === '0' && mediatypeids.includes(media.mediatypeid)),
  );
  const recipientsOf = (operation: Operation): Recipient[] => {
    const byOurMedia = [ANY_MEDIA, ...mediatypeids].some((mediatypeid) => sendsBy(operation, mediatypeid));
    return byOurMedia ? recipients.filter((user) => isAddressedTo(operation, user)) : [];
  };
  const reachesRemedy = (operation: Operation): boolean =>
    Object.values(NOTIFY_ALL_INVOLVED).includes(operation.operationtype) || recipientsOf(operation).length > 0;
  const actions = await enabledTriggerActions(api);

  const ours = actions.filter(({ operations }) => operations.some(reachesRemedy));
  if (ours.length === 0) {
    throw new UserError(
      'No enabled trigger action sends problems to a user with an enabled Remedy media. ' +
        'Run: zabbix-remedy install --host-group NAME --login-id ID',
    );
  }
  const gaps: string[] = [];
  for (const action of ours) {
    const { name, operations, filter } = action;
    for (const kind of ['recovery', 'update'] as const) {
      if (action[`${kind}_operations`].some(reachesRemedy)) continue;
      gaps.push(
        `The action "${name}" has no ${kind} operation that sends to Remedy. Add one, or incidents lack those notes.`,
      );
    }
    const groupids = hostGroupIds(filter, OPERATOR.equals);
    const userids = operations.flatMap(recipientsOf).map(({ userid }) => userid);
    const spanning =
      (await schemaVersion(sql)) >= ZABBIX_7_0 ? await triggersPartlyClosedTo(sql, userids, groupids) : [];
    if (spanning.length > 0) {
      const names = spanning.slice(0, SHOWN_TRIGGERS).map((trigger) => `"${trigger}"`);
      const more = spanning.length > names.length ? ` and ${spanning.length - names.length} more` : '';
      gaps.push(
        `"${name}" sends nothing for the triggers ${names.join(', ')}${more}: no Remedy recipient can read all their ` +
          "hosts. Give its user group those rights; for the bridge's own action, zabbix-remedy install does.",
      );
    }
    for (const group of await groupsClosedTo(sql, userids, groupids)) {
      gaps.push(`No Remedy recipient of "${name}" can read the host group "${group}". Give its user group that right.`);
    }
  }
  const byAllMedia = ours.filter(({ operations }) =>
    operations.filter(reachesRemedy).every(({ opmessage }) => opmessage?.mediatypeid === ANY_MEDIA),
  );
  const hints = byAllMedia.map(
    ({ name }) => `"${name}" reaches Remedy because it sends by all media; if that is not meant, name its media type.`,
  );
  for (const { name, filter } of ours) {
    const types = filter.conditions.map(({ conditiontype }) => Number(conditiontype));
    if (!types.includes(CONDITION.severity) || canJudge(types)) continue;
    hints.push(
      `A problem that "${name}" leaves out for its severity gets no incident when it is raised: the bridge cannot judge that action's other conditions.`,
    );
  }
  if (gaps.length > 0) throw new UserError([...gaps, ...hints].join(' '));
  return [`${ours.map(({ name }) => `"${name}"`).join(', ')}: problem, recovery and update.`, ...hints].join(' ');
}

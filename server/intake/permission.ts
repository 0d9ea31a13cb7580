import { SEVERITIES } from '../core/event.js';
import type { Sql } from '../database/database.js';
import type { Uses } from '../delivery/parts.js';
import { pluck } from '../util/collections.js';
import { writability } from '../zabbix/access.js';
import type { ZabbixEvent } from '../zabbix/events.js';
import { closableTriggers } from '../zabbix/hosts.js';
import { remedyMediaOf, type Caller, type RemedyMedia } from '../zabbix/users.js';

/** For each of these problems, the media with which this user may create or update its ticket, or why there is none. */
export async function ticketPermission(
  { database, settings }: Uses<'database' | 'settings'>,
  user: Caller,
  problems: readonly ZabbixEvent[],
): Promise<(event: ZabbixEvent) => RemedyMedia | string> {
  const mayUpdate = await updatability(database, user, problems);
  const media = (await remedyMediaOf(database, user, settings.mediatypeids)).filter(({ enabled }) => enabled);
  return (problem) => {
    const { severity } = problem;
    if (!mayUpdate(problem)) return 'Your user role may not update problems like this one.';
    if (media.length === 0) return 'Your user has no enabled Remedy media.';
    const suitable = media.find(({ severities }) => severities & (1 << severity));
    return suitable ?? `Your Remedy media is not enabled for the severity "${SEVERITIES[severity]}".`;
  };
}

/** Whether Zabbix would let the user comment on a visible problem, acknowledge it, change its severity or close it. */
async function updatability(
  sql: Sql,
  user: Caller,
  problems: readonly ZabbixEvent[],
): Promise<(problem: ZabbixEvent) => boolean> {
  const { role } = user;
  if (role.allows('actions.add_problem_comments') || role.allows('actions.acknowledge_problems')) return () => true;
  const isWritable = await writability(sql, user, problems);
  if (role.allows('actions.change_severity')) return isWritable;
  const triggerids = role.allows('actions.close_problems') ? pluck(problems, 'triggerid') : [];
  const closable = await closableTriggers(sql, triggerids);
  return (problem) => closable.has(problem.triggerid) && isWritable(problem);
}

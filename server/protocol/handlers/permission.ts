import { SEVERITIES } from '../../core/event.js';
import type { Uses } from '../../delivery/parts.js';
import type { ZabbixEvent } from '../../zabbix/events.js';
import { mayUpdateProblems, remedyMediaOf, type RemedyMedia, type User } from '../../zabbix/users.js';

/** For each event, the media with which this user may create or update its ticket, or why there is none. */
export async function ticketPermission(
  { database, settings }: Uses<'database' | 'settings'>,
  user: User,
): Promise<(event: ZabbixEvent) => RemedyMedia | string> {
  const mayUpdate = await mayUpdateProblems(database, user);
  const media = (await remedyMediaOf(database, user, settings.mediatypeids)).filter(({ enabled }) => enabled);
  return ({ severity }) => {
    if (!mayUpdate) return 'Your user role may not update problems.';
    if (media.length === 0) return 'Your user has no enabled Remedy media.';
    const suitable = media.find(({ severities }) => severities & (1 << severity));
    return suitable ?? `Your Remedy media is not enabled for the severity "${SEVERITIES[severity]}".`;
  };
}

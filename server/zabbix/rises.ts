// An action's condition and a media's choice of severities both look at the trigger's severity, not the problem's. So a
// problem that they have left out stays out when an operator raises it, and Zabbix makes no alert even for that update.
import type { Sql } from '../database/database.js';
import { ids } from '../database/values.js';
import { problemsFor } from './access.js';
import { canJudge, passes } from './actionFilter.js';
import { conditionFactsOf, filtersOf, isEnabled, recipientsOf, takesSeverity } from './actions.js';
import { BITS } from './updates.js';

/** An update that has raised an open problem above its trigger's severity. */
export interface Rise {
  readonly acknowledgeid: string;
  readonly eventid: string;
  readonly triggerid: string;
  readonly name: string;
  readonly severity: number;
}

/** The rises among the next updates after this one, and the last of those updates. */
export async function risesAfter(
  sql: Sql,
  acknowledgeid: bigint,
  limit: number,
): Promise<{ rises: Rise[]; last?: string }> {
  const updates = await sql.rows<{ acknowledgeid: string; action: number }>(
    'SELECT acknowledgeid, action FROM acknowledges WHERE acknowledgeid > ? ORDER BY acknowledgeid LIMIT ?',
    [acknowledgeid, limit],
  );
  const last = updates.at(-1)?.acknowledgeid;
  const changes = updates.filter(({ action }) => action & BITS.severity).map((update) => update.acknowledgeid);
  if (changes.length === 0) return { rises: [], last };
  const rows = await sql.rows<Rise>(
    `SELECT a.acknowledgeid, a.eventid, t.triggerid, p.name, a.new_severity AS severity FROM acknowledges a
     JOIN problem p ON p.eventid = a.eventid AND p.source = 0 AND p.r_eventid IS NULL JOIN triggers t ON t.triggerid = p.objectid
     WHERE a.acknowledgeid IN (?) AND a.new_severity > a.old_severity AND a.new_severity > t.priority ORDER BY a.acknowledgeid`,
    [ids(changes)],
  );
  return { rises: rows, last };
}

/** For each rise, the "Send to" of a recipient who was left out only because Zabbix went by the trigger's severity. */
export async function missedRecipients(
  sql: Sql,
  rises: readonly Rise[],
  mediatypeids: readonly string[],
): Promise<Map<Rise, string>> {
  const missed = new Map<Rise, string>();
  const recipients = rises.length === 0 ? [] : (await recipientsOf(sql, mediatypeids, 'problems')).filter(isEnabled);
  const filters = await filtersOf(
    sql,
    recipients.map(({ actionid }) => actionid),
  );
  const facts = await conditionFactsOf(sql, rises);

  for (const recipient of recipients) {
    const { actionid, user, sendto } = recipient;
    const filter = filters.get(actionid);
    if (filter && !canJudge(filter.conditions.map(({ conditiontype }) => conditiontype))) continue;
    const isSent = (rise: Rise, severity: number): boolean =>
      takesSeverity(recipient, severity) && (!filter || passes(filter, { ...facts(rise), severity }));
    const own = rises.filter(
      (rise) => !missed.has(rise) && isSent(rise, rise.severity) && !isSent(rise, facts(rise).severity),
    );
    const seen = await problemsFor(
      sql,
      user,
      own.map(({ eventid }) => eventid),
    );
    for (const rise of own) if (typeof seen(rise.eventid) !== 'string') missed.set(rise, sendto);
  }
  return missed;
}

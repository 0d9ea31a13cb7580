// An action's condition on severity looks at the trigger's, not the problem's. So a problem that it has left out stays
// out when an operator raises it, and Zabbix makes no alert even for that update.
import type { Sql } from '../database/database.js';
import { ids } from '../database/values.js';
import { groupBy, unique } from '../util/collections.js';
import { problemsFor } from './access.js';
import {
  canJudge,
  CONDITION,
  passes,
  type ActionCondition,
  type ActionFilter,
  type ProblemFacts,
} from './actionFilter.js';
import { readTags } from './events.js';
import { BITS } from './updates.js';
import { SUPER_ADMIN } from './users.js';

/** An update that has raised an open problem above its trigger's severity. */
export interface Rise {
  readonly acknowledgeid: string;
  readonly eventid: string;
  readonly triggerid: string;
  readonly name: string;
  readonly severity: number;
  readonly triggerSeverity: number;
}

interface Recipient {
  readonly actionid: string;
  readonly userid: string;
  readonly type: number;
  readonly sendto: string;
  /** A bit for each severity that the media takes. */
  readonly severities: number;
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
  const rows = await sql.rows<Omit<Rise, 'triggerSeverity'> & { priority: number }>(
    `SELECT a.acknowledgeid, a.eventid, t.triggerid, p.name, a.new_severity AS severity, t.priority FROM acknowledges a
     JOIN problem p ON p.eventid = a.eventid AND p.source = 0 AND p.r_eventid IS NULL JOIN triggers t ON t.triggerid = p.objectid
     WHERE a.acknowledgeid IN (?) AND a.new_severity > a.old_severity AND a.new_severity > t.priority ORDER BY a.acknowledgeid`,
    [ids(changes)],
  );
  return { rises: rows.map(({ priority, ...rise }) => ({ ...rise, triggerSeverity: priority })), last };
}

/** The "Send to" of a recipient whom an action has left out only because it went by the trigger's severity. */
export async function missedRecipient(
  sql: Sql,
  rise: Rise,
  mediatypeids: readonly string[],
): Promise<string | undefined> {
  const recipients = mediatypeids.length === 0 ? [] : await recipientsOf(sql, mediatypeids);
  if (recipients.length === 0) return undefined;
  const filters = await filtersOf(
    sql,
    recipients.map(({ actionid }) => actionid),
  );
  const problem = await factsOf(sql, rise);
  for (const { actionid, userid, type, sendto, severities } of recipients) {
    const filter = filters.get(actionid);
    if (!filter || !canJudge(filter.conditions.map(({ conditiontype }) => conditiontype))) continue;
    if (!(severities & (1 << rise.severity))) continue;
    if (!passes(filter, problem) || passes(filter, { ...problem, severity: rise.triggerSeverity })) continue;
    const seen = await problemsFor(sql, { userid, username: '', superAdmin: type === SUPER_ADMIN }, [rise.eventid]);
    if (typeof seen(rise.eventid) !== 'string') return sendto;
  }
  return undefined;
}

/** Those whom enabled trigger actions send problems to, by an enabled media of these types. */
function recipientsOf(sql: Sql, mediatypeids: readonly string[]): Promise<Recipient[]> {
  return sql.rows<Recipient>(
    `SELECT a.actionid, u.userid, r.type, m.sendto, m.severity AS severities FROM actions a
     JOIN operations o ON o.actionid = a.actionid AND o.recovery = 0 JOIN opmessage om ON om.operationid = o.operationid
     JOIN media m ON m.mediatypeid = COALESCE(om.mediatypeid, m.mediatypeid)
     JOIN media_type mt ON mt.mediatypeid = m.mediatypeid JOIN users u ON u.userid = m.userid JOIN role r ON r.roleid = u.roleid
     WHERE a.eventsource = 0 AND a.status = 0 AND m.active = 0 AND mt.status = 0 AND m.mediatypeid IN (?)
       AND (EXISTS (SELECT 1 FROM opmessage_usr ou WHERE ou.operationid = o.operationid AND ou.userid = u.userid)
         OR EXISTS (SELECT 1 FROM opmessage_grp og JOIN users_groups ug ON ug.usrgrpid = og.usrgrpid
                    WHERE og.operationid = o.operationid AND ug.userid = u.userid))
     ORDER BY o.esc_step_from, a.actionid, m.mediaid`,
    [ids(mediatypeids)],
  );
}

/** Of those actions that have conditions. */
async function filtersOf(sql: Sql, actionids: readonly string[]): Promise<Map<string, ActionFilter>> {
  const rows = await sql.rows<ActionCondition & Omit<ActionFilter, 'conditions'> & { actionid: string }>(
    `SELECT a.actionid, a.evaltype, a.formula, c.conditionid, c.conditiontype, c.operator, c.value, c.value2
     FROM actions a JOIN conditions c ON c.actionid = a.actionid WHERE a.actionid IN (?)`,
    [ids(actionids)],
  );
  const groups = await sql.rows<{ groupid: string; name: string }>('SELECT groupid, name FROM hstgrp');
  const nameOf = (groupid: string): string => groups.find((group) => group.groupid === groupid)?.name ?? '';
  const named = rows.map((row) =>
    row.conditiontype === CONDITION.hostGroup ? { ...row, value: nameOf(row.value) } : row,
  );
  const byAction = groupBy(named, ({ actionid }) => actionid);
  return new Map(
    named.map(({ actionid, evaltype, formula }) => [
      actionid,
      { evaltype, formula, conditions: byAction.get(actionid) ?? [] },
    ]),
  );
}

async function factsOf(sql: Sql, { eventid, triggerid, name, severity }: Rise): Promise<ProblemFacts> {
  const memberships = await sql.rows<{ hostid: string; name: string }>(
    `SELECT i.hostid, g.name FROM functions f JOIN items i ON i.itemid = f.itemid
     JOIN hosts_groups hg ON hg.hostid = i.hostid JOIN hstgrp g ON g.groupid = hg.groupid WHERE f.triggerid = ?`,
    ids([triggerid]),
  );
  const suppressions = await sql.rows('SELECT 1 FROM event_suppress WHERE eventid = ?', ids([eventid]));
  return {
    ...{ name, severity, tags: await readTags(sql, [eventid]), suppressed: suppressions.length > 0 },
    hostids: unique(memberships.map(({ hostid }) => hostid)),
    groups: unique(memberships.map((group) => group.name)),
  };
}

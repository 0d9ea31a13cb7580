// Trigger actions as Zabbix's tables have them.

import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy, unique } from '../util/collections.js';
import { CONDITION, type ActionCondition, type ActionFilter, type ProblemFacts } from './actionFilter.js';
import { readTags, type ZabbixEvent } from './events.js';

type Subject = Pick<ZabbixEvent, 'eventid' | 'triggerid' | 'name'>;

export const OPERATIONS = { problems: 0, updates: 2 };

export interface Recipient {
  readonly actionid: string;
  readonly userid: string;
  readonly type: number;
  readonly sendto: string;
  /** A bit for each severity that the media takes. */
  readonly severities: number;
}

/** Those whom enabled trigger actions send problems or their updates to, by an enabled media of these types. */
export async function recipientsOf(
  sql: Sql,
  mediatypeids: readonly string[],
  of: keyof typeof OPERATIONS,
): Promise<Recipient[]> {
  if (mediatypeids.length === 0) return [];
  return sql.rows<Recipient>(
    `SELECT a.actionid, u.userid, r.type, m.sendto, m.severity AS severities FROM actions a
     JOIN operations o ON o.actionid = a.actionid AND o.recovery = ${OPERATIONS[of]} JOIN opmessage om ON om.operationid = o.operationid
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
export async function filtersOf(sql: Sql, actionids: readonly string[]): Promise<Map<string, ActionFilter>> {
  if (actionids.length === 0) return new Map();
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

/** Reads what conditions can ask about these problems, and returns a way to look each up. Its severity is its trigger's. */
export async function factsOf(sql: Sql, problems: readonly Subject[]): Promise<(problem: Subject) => ProblemFacts> {
  const eventids = problems.map(({ eventid }) => eventid);
  const memberships = await rowsIn<{ triggerid: string; priority: number; hostid: string; name: string }>(
    sql,
    `SELECT t.triggerid, t.priority, i.hostid, g.name FROM triggers t JOIN functions f ON f.triggerid = t.triggerid
     JOIN items i ON i.itemid = f.itemid JOIN hosts_groups hg ON hg.hostid = i.hostid
     JOIN hstgrp g ON g.groupid = hg.groupid WHERE t.triggerid IN (?)`,
    ids(problems.map(({ triggerid }) => triggerid)),
  );
  const suppressions = await rowsIn<{ eventid: string }>(
    sql,
    'SELECT eventid FROM event_suppress WHERE eventid IN (?)',
    ids(eventids),
  );
  const suppressed = new Set(suppressions.map(({ eventid }) => eventid));
  const byTrigger = groupBy(memberships, ({ triggerid }) => triggerid);
  const tags = groupBy(await readTags(sql, eventids), ({ eventid }) => eventid);

  return ({ eventid, triggerid, name }) => {
    const own = byTrigger.get(triggerid) ?? [];
    return {
      ...{ name, severity: own[0]?.priority ?? 0, tags: tags.get(eventid) ?? [], suppressed: suppressed.has(eventid) },
      hostids: unique(own.map(({ hostid }) => hostid)),
      groups: unique(own.map((group) => group.name)),
    };
  };
}

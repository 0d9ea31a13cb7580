// Trigger actions as Zabbix's tables have them.

import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy, unique } from '../util/collections.js';
import { CONDITION, type ActionCondition, type ActionFilter, type ConditionFacts } from './actionFilter.js';
import { readTags, type ZabbixEvent } from './events.js';
import { SUPER_ADMIN, type User } from './users.js';

type Subject = Pick<ZabbixEvent, 'eventid' | 'triggerid' | 'name'>;

export const OPERATIONS = { problems: 0, updates: 2 };

/** A media of a user whom a trigger action sends to. Any of them may be disabled. */
export interface Recipient {
  readonly actionid: string;
  readonly action: string;
  readonly isActionEnabled: boolean;
  /** The first escalation step that sends to it. */
  readonly step: number;
  readonly user: User;
  readonly isUserEnabled: boolean;
  readonly sendto: string;
  readonly isMediaEnabled: boolean;
  readonly isMediaTypeEnabled: boolean;
  /** A bit for each severity that the media takes. */
  readonly severities: number;
  /** When the media is active. */
  readonly period: string;
}

type RecipientRow = Record<'actionid' | 'action' | 'userid' | 'username' | 'sendto' | 'period', string> &
  Record<'action_status' | 'step' | 'type' | 'active' | 'type_status' | 'severities', number> & {
    disabled_by: string | null;
  };

/** Those whom trigger actions send problems or their updates to, by a media of these types. */
export async function recipientsOf(
  sql: Sql,
  mediatypeids: readonly string[],
  of: keyof typeof OPERATIONS,
): Promise<Recipient[]> {
  const rows = await rowsIn<RecipientRow>(
    sql,
    `SELECT a.actionid, a.name AS action, a.status AS action_status, o.esc_step_from AS step, u.userid, u.username, r.type,
       m.sendto, m.active, m.severity AS severities, m.period, mt.status AS type_status,
       (SELECT MIN(g.usrgrpid) FROM users_groups ug JOIN usrgrp g ON g.usrgrpid = ug.usrgrpid
        WHERE ug.userid = u.userid AND g.users_status = 1) AS disabled_by
     FROM actions a
     JOIN operations o ON o.actionid = a.actionid AND o.recovery = ${OPERATIONS[of]} JOIN opmessage om ON om.operationid = o.operationid
     JOIN media m ON m.mediatypeid = COALESCE(om.mediatypeid, m.mediatypeid)
     JOIN media_type mt ON mt.mediatypeid = m.mediatypeid JOIN users u ON u.userid = m.userid JOIN role r ON r.roleid = u.roleid
     WHERE a.eventsource = 0 AND m.mediatypeid IN (?)
       AND (EXISTS (SELECT 1 FROM opmessage_usr ou WHERE ou.operationid = o.operationid AND ou.userid = u.userid)
         OR EXISTS (SELECT 1 FROM opmessage_grp og JOIN users_groups ug ON ug.usrgrpid = og.usrgrpid
                    WHERE og.operationid = o.operationid AND ug.userid = u.userid))
     ORDER BY o.esc_step_from, a.actionid, m.mediaid`,
    ids(mediatypeids),
  );
  // In each column of a status, 0 means enabled.
  return rows.map(({ userid, username, type, action_status, disabled_by, active, type_status, ...rest }) => ({
    ...rest,
    user: { userid, username, superAdmin: type === SUPER_ADMIN },
    isActionEnabled: action_status === 0,
    isUserEnabled: disabled_by === null,
    isMediaEnabled: active === 0,
    isMediaTypeEnabled: type_status === 0,
  }));
}

export function isEnabled(recipient: Recipient): boolean {
  return (
    recipient.isActionEnabled && recipient.isUserEnabled && recipient.isMediaEnabled && recipient.isMediaTypeEnabled
  );
}

/** Like an action's condition, a media's "Use if severity" goes by the trigger's severity, not the problem's. */
export function takesSeverity({ severities }: Recipient, severity: number): boolean {
  return (severities & (1 << severity)) !== 0;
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
export async function conditionFactsOf(
  sql: Sql,
  problems: readonly Subject[],
): Promise<(problem: Subject) => ConditionFacts> {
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

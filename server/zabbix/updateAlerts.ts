// Whether an action will make an alert for our media type when a user updates a problem.

import type { Sql } from '../database/database.js';
import { ids } from '../database/values.js';
import { problemsFor } from './access.js';
import { canJudge, passes } from './actionFilter.js';
import { conditionFactsOf, filtersOf, isEnabled, OPERATIONS, recipientsOf, takesSeverity } from './actions.js';
import type { ZabbixEvent } from './events.js';
import type { User } from './users.js';

const NOTIFY_ALL_INVOLVED = 12;

/** Those of these problems for which one will. Nobody is told of an update of their own. */
export async function withUpdateAlerts(
  sql: Sql,
  { userid }: User,
  problems: readonly ZabbixEvent[],
  mediatypeids: readonly string[],
): Promise<Set<string>> {
  if (problems.length === 0 || mediatypeids.length === 0) return new Set();
  const eventids = problems.map(({ eventid }) => eventid);
  const recipients = (await recipientsOf(sql, mediatypeids, 'updates')).filter(
    (other) => isEnabled(other) && other.user.userid !== userid,
  );
  const notifyingAll = await sql.rows<{ actionid: string }>(
    `SELECT a.actionid FROM actions a JOIN operations o ON o.actionid = a.actionid
     WHERE a.eventsource = 0 AND a.status = 0 AND o.recovery = ${OPERATIONS.updates} AND o.operationtype = ${NOTIFY_ALL_INVOLVED}`,
  );
  const filters = await filtersOf(
    sql,
    [...recipients, ...notifyingAll].map(({ actionid }) => actionid),
  );
  const facts = await conditionFactsOf(sql, problems);
  const involved = await involvedByMedia(sql, userid, eventids, mediatypeids);

  const hasAlerted = ({ eventid }: ZabbixEvent, actionid: string): boolean => involved.has(`${eventid} ${actionid}`);
  const applies = (problem: ZabbixEvent, actionid: string): boolean => {
    const filter = filters.get(actionid);
    if (!filter) return true;
    // Conditions that we cannot judge have held if the action has alerted before.
    const isClear = canJudge(filter.conditions.map(({ conditiontype }) => conditiontype));
    return isClear ? passes(filter, facts(problem)) : hasAlerted(problem, actionid);
  };

  const alerted = new Set<string>();
  for (const recipient of recipients) {
    const { actionid, user } = recipient;
    const own = problems.filter(
      (problem) => takesSeverity(recipient, facts(problem).severity) && applies(problem, actionid),
    );
    const seen = await problemsFor(
      sql,
      user,
      own.map(({ eventid }) => eventid),
    );
    for (const { eventid } of own) if (typeof seen(eventid) !== 'string') alerted.add(eventid);
  }
  for (const { actionid } of notifyingAll) {
    const isInvolved = (problem: ZabbixEvent): boolean => hasAlerted(problem, actionid) || hasAlerted(problem, '0');
    for (const problem of problems) if (isInvolved(problem) && applies(problem, actionid)) alerted.add(problem.eventid);
  }
  return alerted;
}

/** As `<event> <action>`: others have had such an alert, or with action 0, have the media and have updated the problem. */
async function involvedByMedia(
  sql: Sql,
  userid: string,
  eventids: readonly string[],
  mediatypeids: readonly string[],
): Promise<Set<string>> {
  const values = [ids(eventids), BigInt(userid), ids(mediatypeids)];
  const rows = await sql.rows<{ eventid: string; actionid: string }>(
    `SELECT eventid, actionid FROM alerts FORCE INDEX (alerts_3) WHERE eventid IN (?) AND userid <> ? AND mediatypeid IN (?)
     UNION SELECT a.eventid, 0 FROM acknowledges a JOIN media m ON m.userid = a.userid AND m.active = 0
     WHERE a.eventid IN (?) AND a.userid <> ? AND m.mediatypeid IN (?)`,
    [...values, ...values],
  );
  return new Set(rows.map(({ eventid, actionid }) => `${eventid} ${actionid}`));
}

// Why Zabbix has made no alert for a problem by the Remedy media. It keeps no record of that, so this judges the
// actions, recipients and rights as they are now.
import { SEVERITIES } from '../core/event.js';
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { unique } from '../util/collections.js';
import { problemsFor, readability } from './access.js';
import {
  canJudge,
  CONDITION,
  OPERATOR,
  passes,
  unmetConditions,
  type ActionFilter,
  type ConditionFacts,
} from './actionFilter.js';
import { conditionFactsOf, filtersOf, recipientsOf, takesSeverity, type Recipient } from './actions.js';
import { schemaVersion, ZABBIX_7_0 } from './databaseFacts.js';
import type { ZabbixEvent } from './events.js';

/**
 * - `pending`: the alert may yet come.
 * - `presumed`: nothing stands in the way now, so something did when the problem began.
 * - `blocked`: an action is meant to send it, and cannot.
 * - `unmeant`: the site has chosen not to send it.
 */
const VERDICTS = ['pending', 'presumed', 'blocked', 'unmeant'] as const;
const ALWAYS = '1-7,00:00-24:00';
const REQUEST = 'An operator can ask for a ticket for those that were missed.';

export interface NotSent {
  readonly verdict: (typeof VERDICTS)[number];
  readonly reason: string;
  readonly fix?: string;
}

/** What bears on one problem and one recipient. */
interface Case {
  readonly recipient: Recipient;
  readonly filter?: ActionFilter;
  readonly problem: ConditionFacts;
  /** The last step that the action has taken. Absent where it has not started on the problem, or is done with it. */
  readonly step?: number;
  readonly hosts: 'all' | 'some' | 'none';
  /** Tag filters can hide a problem whose hosts can be read. */
  readonly isVisible: boolean;
  /** From Zabbix 7.0 on, a recipient has to read every host of a trigger. */
  readonly needsAllHosts: boolean;
}

/** Returns a way to look up each problem's cause: that of the recipient who comes closest to getting it. */
export async function whyNotSent(
  sql: Sql,
  problems: readonly ZabbixEvent[],
  mediatypeids: readonly string[],
): Promise<(problem: ZabbixEvent) => NotSent> {
  const all = await recipientsOf(sql, mediatypeids, 'problems');
  const recipients = all.filter(({ isActionEnabled }) => isActionEnabled);
  const filters = await filtersOf(
    sql,
    recipients.map(({ actionid }) => actionid),
  );
  const facts = await conditionFactsOf(sql, problems);
  const steps = await stepsTaken(sql, problems);
  const needsAllHosts = (await schemaVersion(sql)) >= ZABBIX_7_0;
  const judges: ((problem: ZabbixEvent) => NotSent)[] = [];
  for (const recipient of recipients) {
    const { user, actionid } = recipient;
    const hostsOf = await readability(sql, user, problems);
    const seen = await problemsFor(
      sql,
      user,
      problems.map(({ eventid }) => eventid),
    );
    judges.push((event) =>
      judge({
        recipient,
        needsAllHosts,
        filter: filters.get(actionid),
        problem: facts(event),
        step: steps.get(`${actionid} ${event.eventid}`),
        hosts: hostsOf(event),
        isVisible: typeof seen(event.eventid) !== 'string',
      }),
    );
  }
  const rank = ({ verdict }: NotSent): number => VERDICTS.indexOf(verdict);
  return (problem) => judges.map((each) => each(problem)).sort((a, b) => rank(a) - rank(b))[0] ?? withoutAction(all);
}

function withoutAction(disabled: readonly Recipient[]): NotSent {
  const names = unique(disabled.map(({ action }) => `"${action}"`)).join(', ');
  return {
    verdict: 'unmeant',
    reason: `No enabled trigger action sends problems to a user with a Remedy media.${names && ` Disabled: ${names}.`}`,
    fix: 'Enable the action, or make one: zabbix-remedy install --host-group NAME --login-id ID',
  };
}

function judge(the: Case): NotSent {
  return byChoice(the) ?? byObstacle(the) ?? byPresumption(the);
}

function byChoice({ recipient, filter, problem, step, hosts, isVisible }: Case): NotSent | undefined {
  const { action, user } = recipient;
  const unmeant = (reason: string): NotSent => ({ verdict: 'unmeant', reason });
  // An escalation shows that the conditions held.
  if (filter && step === undefined) {
    if (!canJudge(filter.conditions.map(({ conditiontype }) => conditiontype)))
      return unmeant(
        `The action "${action}" has not taken it up. The bridge cannot judge its conditions on triggers, templates or time.`,
      );
    const outsideMaintenance = { ...problem, suppressed: false };
    if (!passes(filter, problem) && !passes(filter, outsideMaintenance))
      return unmeant(
        `It does not meet the conditions of the action "${action}": ${unmetConditions(filter, outsideMaintenance).join('; ')}.`,
      );
  }
  if (!takesSeverity(recipient, problem.severity))
    return unmeant(
      `The Remedy media of the user "${user.username}" is not used for the severity ${SEVERITIES[problem.severity]}.`,
    );
  if (hosts === 'all' && !isVisible) return unmeant(`A tag filter hides it from the user "${user.username}".`);
  // An action without host groups is limited by its recipient's rights alone.
  const namesGroups = filter?.conditions.some(
    ({ conditiontype, operator }) => conditiontype === CONDITION.hostGroup && operator === OPERATOR.equals,
  );
  return hosts === 'none' && !namesGroups
    ? unmeant(`The user "${user.username}" has no rights to its host.`)
    : undefined;
}

function byObstacle({ recipient, hosts, needsAllHosts }: Case): NotSent | undefined {
  const who = `user "${recipient.user.username}"`;
  const blocked = (reason: string, fix: string): NotSent => ({ verdict: 'blocked', reason, fix: `${fix} ${REQUEST}` });
  if (!recipient.isMediaTypeEnabled) return blocked('The Remedy media type is disabled.', 'Enable it.');
  if (!recipient.isUserEnabled)
    return blocked(
      `The recipient, ${who}, is in a disabled user group.`,
      'Enable that group, or take the user out of it.',
    );
  if (!recipient.isMediaEnabled) return blocked(`The Remedy media of the ${who} is disabled.`, 'Enable it.');
  if (hosts === 'all' || (hosts === 'some' && !needsAllHosts)) return undefined;
  return blocked(
    `The recipient, ${who}, has no rights to read ${hosts === 'some' ? 'all the hosts of its trigger' : 'its host'}.`,
    "Give its user group the right to read those host groups; for the bridge's own action, zabbix-remedy install does.",
  );
}

function byPresumption({ recipient, filter, problem, step }: Case): NotSent {
  const { action, user, period } = recipient;
  const presumed = (reason: string, fix: string): NotSent => ({
    verdict: 'presumed',
    reason,
    fix: `${fix} ${REQUEST}`,
  });
  if (step !== undefined && step < recipient.step)
    return {
      verdict: 'pending',
      reason: `The action "${action}" sends it at step ${recipient.step}, and has not come to that.`,
    };
  if (step === undefined && filter && !passes(filter, { ...problem, suppressed: true })) {
    const cause = presumed(
      `The action "${action}" has the condition "Problem is not suppressed", so it never sends a problem that began in maintenance.`,
      'Remove that condition, and tick "Pause operations for suppressed problems" instead.',
    );
    return problem.suppressed ? { ...cause, verdict: 'pending' } : cause;
  }
  if (period !== ALWAYS) {
    return presumed(
      `The Remedy media of the user "${user.username}" is active only in the hours ${period}.`,
      `Set its "When active" to ${ALWAYS}.`,
    );
  }
  return presumed(
    `Nothing keeps the action "${action}" from sending it now. When it began, the action or its recipient may have been disabled, or lacked rights.`,
    "Zabbix's audit log shows what was changed.",
  );
}

/** By action and event. */
async function stepsTaken(sql: Sql, problems: readonly ZabbixEvent[]): Promise<Map<string, number>> {
  const rows = await rowsIn<{ actionid: string; eventid: string; esc_step: number }>(
    sql,
    'SELECT actionid, eventid, esc_step FROM escalations WHERE eventid IN (?) AND acknowledgeid IS NULL',
    ids(problems.map(({ eventid }) => eventid)),
  );
  return new Map(rows.map(({ actionid, eventid, esc_step }) => [`${actionid} ${eventid}`, esc_step]));
}

// Turns the changes that are due into calls to Zabbix: one for all the problems that get the same update.

import { incidentOf } from '../core/answers/incidentOf.js';
import { isActive } from '../core/incident.js';
import type { Sql } from '../database/database.js';
import { serverFacts } from '../database/server.js';
import type { Uses } from '../delivery/parts.js';
import { forRules } from '../delivery/steps/resolve.js';
import { applyRules } from '../rules/apply.js';
import { RuleError } from '../rules/ruleError.js';
import type { ZabbixUpdate } from '../rules/rules.js';
import { arrivedChanges, untoldChanges, type Change } from '../store/changes.js';
import { knownIncidents } from '../store/incidents.js';
import { ticketsOf } from '../store/tickets.js';
import { groupBy, pluck } from '../util/collections.js';
import { readEvents } from '../zabbix/events.js';
import { closableTriggers, hostsOfTriggers } from '../zabbix/hosts.js';
import { fitMessage } from '../zabbix/updateProblem.js';

type Parts = Uses<'database' | 'log' | 'remedy' | 'rules'>;

/** How many problems one call updates. */
const PROBLEMS = 250;

export interface Telling {
  readonly changes: readonly Change[];
  readonly update: ZabbixUpdate;
}

/** The next changes that are due, as many as so many calls can tell. */
export async function nextChanges(sql: Sql, calls: number): Promise<Change[]> {
  const few = await untoldChanges(sql, calls + 1);
  const comeInCrowds = few.length > calls && groupBy(few, likeness).size < few.length;
  const changes = comeInCrowds ? await untoldChanges(sql, PROBLEMS) : few;
  return [...groupBy(changes, likeness).values()].slice(0, calls).flat();
}

/** Leaves out the changes that need no call. */
export async function tellingsOf(parts: Parts, changes: readonly Change[]): Promise<Telling[]> {
  const { database } = parts;
  const { allCharacters } = await serverFacts(database);
  const arrived = await arrivedChanges(database, changes);
  const events = await readEvents(database, pluck(changes, 'eventid'));
  const tickets = await ticketsOf(database, [...events.values()]);
  const needed = changes.filter(({ changeid, eventid, variables }) => {
    const event = events.get(eventid);
    if (arrived.has(changeid) || !event || event.isRecovery) return false;
    // That it was linked stays true. What has become of an earlier incident since must not change the problem.
    const isLink = variables.RL_STATUS === 'NEW' || variables.RL_STATUS === 'ATTACHED';
    const number = variables.Incident_Number;
    return isLink
      ? tickets(event).some((ticket) => ticket.number === number)
      : incidentOf({ tickets: tickets(event) }) === number;
  });

  const tellings: Telling[] = [];
  for (const alike of groupBy(needed, likeness).values()) {
    const change = alike[0] as Change;
    const wanted = await updateFor(parts, change);
    const update = { ...wanted, close: wanted.close && !(await isOverturned(database, change)) };
    const idle = !update.acknowledge && !update.close && update.severity === undefined;
    // The message is how we know our own update again, so there always is one, and it stays the same.
    const message = change.message ?? (fitMessage(update.message, allCharacters) || (idle ? '' : plainMessage(change)));
    if (!message) continue;
    // Zabbix would refuse the whole call for one problem that cannot be closed.
    const triggerOf = ({ eventid }: Change): string => events.get(eventid)?.triggerid ?? '0';
    const closable = await closableTriggers(database, update.close ? alike.map(triggerOf) : []);
    for (const some of groupBy(alike, (each) => closable.has(triggerOf(each))).values()) {
      tellings.push({ changes: some, update: { ...update, message } });
    }
  }
  return tellings;
}

/** Zabbix's permissions go by host, so a call that it has refused is made again for each host by itself. */
export async function byHost(sql: Sql, changes: readonly Change[]): Promise<Change[][]> {
  const events = await readEvents(sql, pluck(changes, 'eventid'));
  const hosts = await hostsOfTriggers(sql, pluck(events.values(), 'triggerid'));
  return [...groupBy(changes, ({ eventid }) => hosts.get(events.get(eventid)?.triggerid ?? '')?.hostid).values()];
}

/** Whether the change is an ending, and the incident has been reopened since or is about to be. */
async function isOverturned(sql: Sql, { variables }: Change): Promise<boolean> {
  const { Incident_Number: number = '', Status: then = '' } = variables;
  const { status = then, intended } = (await knownIncidents(sql, [number])).get(number) ?? {};
  return !isActive(then) && isActive(intended && intended.until > sql.now() ? intended.status : status);
}

function likeness({ variables, message }: Change): string {
  return JSON.stringify([message, variables]);
}

async function updateFor(parts: Parts, change: Change): Promise<ZabbixUpdate> {
  try {
    return await applyRules(() => parts.rules.updateZabbix(forRules(parts, change.variables)));
  } catch (error) {
    if (!(error instanceof RuleError)) throw error;
    parts.log.error(`updateZabbix failed, so only the status is told: ${error.message}`, { eventid: change.eventid });
    return { message: plainMessage(change), acknowledge: false, close: false };
  }
}

function plainMessage({ variables }: Change): string {
  if (variables.RL_STATUS === 'NOTE') return `Remedy incident ${variables.Incident_Number} has a new work note.`;
  return `Remedy incident ${variables.Incident_Number} is ${variables.Status}.`;
}

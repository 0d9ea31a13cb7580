import type { Sql } from '../../database/database.js';
import { newestTickets } from '../../store/tickets.js';
import { chunks, groupBy } from '../../util/collections.js';
import { problemsFor } from '../../zabbix/access.js';
import { hostsOfTriggers } from '../../zabbix/hosts.js';
import { severitiesOfOpen } from '../../zabbix/monitoring.js';
import type { User } from '../../zabbix/users.js';

export interface EventEntry {
  readonly eventid: string;
  readonly triggerid: string;
  readonly host: string;
  readonly name: string;
  readonly clock: number;
  readonly nseverity: number;
  /** Whether the problem is open and monitored. */
  readonly open: boolean;
}

/** Of one incident. Older ones are not looked at. */
const MAX_EVENTS = 1000;

/** The events on these incidents that the user may see, newest first, by incident. */
export async function visibleEvents(
  sql: Sql,
  user: User,
  numbers: readonly string[],
): Promise<Map<string, EventEntry[]>> {
  const found: { number: string; event: EventEntry }[] = [];
  for (const tickets of chunks(await newestTickets(sql, numbers, MAX_EVENTS), 1000)) {
    const problemOf = await problemsFor(
      sql,
      user,
      tickets.map(({ eventid }) => eventid),
    );
    const hosts = await hostsOfTriggers(
      sql,
      tickets.map(({ triggerid }) => triggerid),
    );
    const open = await severitiesOfOpen(
      sql,
      tickets.map(({ eventid }) => eventid),
    );
    for (const { externalid, eventid } of tickets) {
      const problem = problemOf(eventid);
      // A patched Zabbix also made tickets for recovery events.
      if (typeof problem === 'string' || problem.eventid !== eventid) continue;
      const { triggerid, name, clockMs, severity: nseverity } = problem;
      const host = hosts.get(triggerid)?.name ?? '';
      const clock = Math.floor(clockMs / 1000);
      found.push({
        number: externalid,
        event: { eventid, triggerid, host, name, clock, nseverity, open: open.has(eventid) },
      });
    }
  }
  const groups = [...groupBy(found, ({ number }) => number)];
  return new Map(groups.map(([number, own]) => [number, own.map(({ event }) => event)]));
}

export function firstEvents(
  events: readonly EventEntry[],
  count: number,
): { events: EventEntry[]; moreEvents: number } {
  return { events: events.slice(0, count), moreEvents: Math.max(0, events.length - count) };
}

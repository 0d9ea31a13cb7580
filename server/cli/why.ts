import type { Command } from 'commander';
import { loadConfig } from '../config/config.js';
import { incidentOf } from '../core/answers/incidentOf.js';
import { endOf } from '../core/answers/when.js';
import { announcesProblem } from '../core/delivery.js';
import type { EventRef } from '../core/facts.js';
import { loadFacts } from '../delivery/facts.js';
import type { Uses } from '../delivery/parts.js';
import { whyTicket } from '../intake/why.js';
import { hasTickets } from '../store/candidates.js';
import { pastDeliveries, rememberedEvent } from '../store/history.js';
import { knownIncidents } from '../store/incidents.js';
import { newestTickets } from '../store/tickets.js';
import { unique } from '../util/collections.js';
import { UserError } from '../util/errors.js';
import { printable } from '../util/text.js';
import { problemsFor } from '../zabbix/access.js';
import { readEvents, type ZabbixEvent } from '../zabbix/events.js';
import { hostsOfTriggers } from '../zabbix/hosts.js';
import { SEES_ALL } from '../zabbix/users.js';
import { command, configOption, jsonOption } from './options.js';
import { formatClock, printJson, printTable } from './output.js';
import { MOST_STEPS, timelineOf, type Step } from './why/timeline.js';
import { withStoredFacts } from './wiring.js';

type Parts = Uses<'database' | 'settings'>;

/** A storm incident can have thousands. */
const MOST_PROBLEMS = 200;
const LARGEST_ID = 2n ** 63n - 1n;

interface Story {
  /** The fields of the JSON that come before the timeline. */
  readonly about: object;
  readonly title: string;
  readonly steps: readonly Step[];
  readonly conclusion: string;
}

export default function whyCommand(): Command {
  return command('why', 'why 1201', 'why INC000000000123 --json')
    .argument('<event or incident>', "an event's ID in Zabbix, or an incident's number")
    .addOption(configOption())
    .addOption(jsonOption())
    .action(async (subject: string, { config, json }: { config: string; json?: boolean }) => {
      const story = await withStoredFacts(loadConfig(config), (parts) => storyOf(parts, subject.trim()));
      (json ? printAsJson : printAsText)(story);
    });
}

async function storyOf(parts: Parts, subject: string): Promise<Story> {
  const { database } = parts;
  const isId = /^\d+$/.test(subject);
  const eventid = isId && BigInt(subject) <= LARGEST_ID ? String(BigInt(subject)) : '0';
  const event = (await problemsFor(database, SEES_ALL, [eventid]))(eventid);
  const problem = typeof event === 'string' ? await rememberedEvent(database, eventid) : event;
  if (problem) return storyOfProblem(parts, problem, typeof event === 'string' ? undefined : event);

  for (const number of /^[ -~]+$/.test(subject) ? unique([subject, subject.toUpperCase()]) : []) {
    if (await hasTickets(database, number)) return storyOfIncident(parts, number);
  }
  if (isId && (await readEvents(database, [eventid])).size > 0)
    throw new UserError(`Event ${eventid} is not a trigger's event.`);
  throw new UserError(
    isId
      ? `Zabbix has no event ${subject}, and the bridge has no record of one.`
      : `No ticket names the incident "${subject}". Give an event's ID, or an incident's whole number.`,
  );
}

async function storyOfProblem(parts: Parts, ref: EventRef, event: ZabbixEvent | undefined): Promise<Story> {
  const { database } = parts;
  const { eventid, triggerid } = ref;
  const facts = await loadFacts(parts, [ref]);
  const problem = facts.problem(ref);
  const deliveries = await pastDeliveries(database, [ref], MOST_STEPS);
  const incidents = await knownIncidents(
    database,
    problem.tickets.map(({ number }) => number),
  );
  const stored = deliveries[0]?.variables;
  const host = (await hostsOfTriggers(database, [triggerid])).get(triggerid)?.name ?? stored?.['host.name'] ?? '';
  const name = event?.name ?? stored?.title ?? '';
  const last = deliveries.findLast(({ kind, state }) => announcesProblem(kind) || state === 'held');
  const answer = await whyTicket(parts, problem, facts.incidents, last);
  return {
    about: { eventid, host, name, open: endOf(problem) === undefined, ...answer },
    title: [`Event ${eventid}`, host, name].filter(Boolean).join(': '),
    steps: await timelineOf(database, [problem], deliveries, [...incidents.values()]),
    conclusion: [answer.reason, answer.fix].filter(Boolean).join('\n'),
  };
}

async function storyOfIncident(parts: Parts, number: string): Promise<Story> {
  const { database } = parts;
  const tickets = await newestTickets(database, [number], MOST_PROBLEMS);
  const facts = await loadFacts(parts, tickets);
  const problems = tickets.map((ticket) => facts.problem(ticket)).reverse();
  const known = [...(await knownIncidents(database, [number])).values()];
  const steps = await timelineOf(database, problems, await pastDeliveries(database, tickets, MOST_STEPS), known);
  const open = problems
    .filter((problem) => incidentOf(problem) === number && !endOf(problem))
    .map(({ eventid }) => eventid);
  const status = known[0]?.status ?? '';
  const limit = tickets.length === MOST_PROBLEMS ? ` Only its newest ${MOST_PROBLEMS} problems are shown.` : '';
  const reason = `${number} ${status ? `was ${status} when it was last read` : 'has no known status'}. Its open problems: ${open.join(', ') || 'none'}.${limit}`;
  return {
    about: { externalid: number, status, openEventids: open, reason },
    title: `Incident ${number}`,
    steps,
    conclusion: reason,
  };
}

function printAsJson({ about, steps }: Story): void {
  printJson({ ...about, timeline: steps.map(({ at, ...step }) => ({ clock: Math.floor(at / 1000), ...step })) });
}

function printAsText({ title, steps, conclusion }: Story): void {
  console.log(`${printable(title)}\n`);
  printTable(
    ['TIME', 'WHO', 'EVENT', 'WHAT'],
    steps.map(({ at, who, eventid = '', what, reason }) => [
      formatClock(Math.floor(at / 1000)),
      who,
      eventid,
      reason ? `${what}: ${reason}` : what,
    ]),
  );
  console.log(`\n${conclusion}`);
}

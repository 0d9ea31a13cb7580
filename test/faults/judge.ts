// Compares the simulator's incidents with Zabbix's events. The bridge's own tables have no say.
import type { StoredIncident } from '../../server/playground/simulator/desk.js';
import { groupBy } from '../../server/util/collections.js';
import { entriesOf } from '../support/crowd.js';
import type { World } from '../support/world.js';
import type { Move } from './agents.js';

export interface History {
  moves: Move[];
  /** Each modify, with the time of the read before it. An agent's edit between the two is beyond the bridge's control. */
  writes: { number: string; readAt: number; sentAt: number }[];
  /** The triggers of which a delivery has failed for good, and so stepped out of the order until it was retried. */
  retried: Set<string>;
}

interface Entry {
  name: string;
  problem: string;
  number: string;
  at: number;
}

/** Remedy counts whole seconds. */
const SECOND_MS = 1000;
const LONGEST_COMMIT_MS = 4000;

export const triggerIn = (text: string) => /#\d+\./.exec(text)?.[0];

/** The triggers that share a flood rule's limit. Each of the others has that limit to itself. */
export const CROWD = /#\d*[1368]\./;
export const FLOOD = { limit: 5, periodMs: 30_000 };

const nameOf = ({ value, problem }: any) => `${value ? 'problem' : 'recovery'} ${problem}`;

export async function judge({ zabbix, desk }: World, history: History) {
  const events = await zabbix.rows(
    `SELECT e.name, e.value, e.clock * 1000.0 + FLOOR(e.ns / 1000000) AS at, COALESCE(r.eventid, e.eventid) AS problem
     FROM events e LEFT JOIN event_recovery r ON r.r_eventid = e.eventid WHERE e.source = 0 ORDER BY e.eventid`,
  );
  const ends = new Map(events.filter(({ value }) => !value).map(({ problem, at }) => [problem, Number(at)]));
  const endOf = (problem: string) => ends.get(problem) ?? Infinity;
  // The bridge goes by a recovery's alert, which a busy Zabbix makes some seconds after the event.
  const alerts = await zabbix.rows(
    'SELECT p_eventid, MIN(clock) AS clock FROM alerts WHERE acknowledgeid IS NULL GROUP BY p_eventid',
  );
  const alerted = new Map(alerts.map(({ p_eventid, clock }) => [p_eventid, clock * 1000]));
  const knownEndOf = (problem: string) => Math.max(endOf(problem), alerted.get(problem) ?? 0);
  const allEntries = desk.all().flatMap(writtenOn);
  const written = new Set(allEntries.map(({ name }) => name));
  const byProblem = groupBy(allEntries, ({ problem }) => problem);
  const moves = groupBy(history.moves, ({ number }) => number);
  const movesOn = (some: StoredIncident[]) => some.flatMap(({ number }) => moves.get(number) ?? []);
  const closedAt = ({ number }: { number: string }) =>
    moves.get(number)?.find(({ to }) => to === 'Closed')?.at ?? Infinity;
  // A trigger's own incidents, or the storm incidents of the crowd.
  const incidents = groupBy(desk.all(), ({ fields }) => triggerIn(fields.Summary!) ?? 'storm');
  const triggers = groupBy(events, ({ name }) => triggerIn(name)!);

  const faults = { lost: [], doubled: [], disordered: [], undone: [], flooded: [] } as Record<string, string[]>;
  async function report(kinds: Record<string, boolean>, owner: string, own: any[], entries: Entry[], some: Move[]) {
    for (const [kind] of Object.entries(kinds).filter(([, holds]) => holds)) {
      faults[kind].push(
        `${owner} had ${own.map((event) => `${nameOf(event)} at ${event.at}`).join(', ')}; ` +
          `found ${entries.map(({ name, number, at }) => `${name} on ${number} at ${at}`).join(', ')}; ` +
          `${some.map(({ number, to, at, byAgent }) => `${number} ${to} at ${at}${byAgent ? ' by hand' : ''}`).join(', ')}; ` +
          (await deliveriesOf(zabbix, own)),
      );
    }
  }

  for (const [trigger, own] of triggers) {
    const ownMoves = movesOn(
      [trigger, ...(CROWD.test(trigger) ? ['storm'] : [])].flatMap((owner) => incidents.get(owner) ?? []),
    );
    const problems = new Set(own.map(({ problem }) => problem));
    const entries = allEntries.filter(({ problem }) => problems.has(problem)).sort((a, b) => a.at - b.at);
    // A closed incident takes no notes, and no problem that had ended gets another.
    const excused = ({ value, problem }: any) => {
      const [entry] = byProblem.get(problem) ?? [];
      if (!value)
        return entry ? closedAt(entry) < Infinity : ownMoves.some(({ to }) => to === 'Closed' || CROWD.test(trigger));
      return ownMoves.some(({ to, at }) => (to === 'Closed' || to === 'Resolved') && at > endOf(problem) - SECOND_MS);
    };
    const inOrder = own.map(nameOf).filter((name) => written.has(name));
    const asWritten = entries.map(({ name }) => name);
    const kinds = {
      lost: own.some((event) => !written.has(nameOf(event)) && !excused(event)),
      doubled: asWritten.length > inOrder.length,
      disordered:
        asWritten.length === inOrder.length && asWritten.join() !== inOrder.join() && !history.retried.has(trigger),
    };
    await report(kinds, trigger, own, entries, ownMoves);
  }

  for (const [owner, found] of incidents) {
    const own = triggers.get(owner) ?? events.filter(({ name }) => CROWD.test(name));
    const unwritten = own.filter((event) => event.value && !written.has(nameOf(event)));
    const [entries, ownMoves] = [found.flatMap(writtenOn), movesOn(found)];
    const kinds = {
      doubled: found.slice(1).some((next, at) => next.createdAt < closedAt(found[at])),
      undone: ownMoves.some(
        (move, at) =>
          move.byAgent &&
          !followsInSameSecond(ownMoves, at) &&
          isUndone(move, ownMoves[at + 1], { entries, endOf: knownEndOf, unwritten }, history),
      ),
    };
    await report(kinds, owner, own, entries, ownMoves);
  }

  // A create can be committed late, and one in doubt is counted from when it was sent.
  const created = desk
    .all()
    .filter(({ fields }) => CROWD.test(fields.Summary!))
    .map(({ createdAt }) => createdAt);
  const crowded = created.filter((at, n) => at - (created[n - FLOOD.limit] ?? -Infinity) < FLOOD.periodMs / 2);
  faults.flooded = crowded.map((at) => `More than ${FLOOD.limit} incidents by ${at}: ${created.join(', ')}`);
  return { events: events.length, faults };
}

/** For whoever has to find the cause. */
async function deliveriesOf(zabbix: World['zabbix'], events: { problem: string }[]) {
  const rows = await zabbix.rows(
    `SELECT d.deliveryid, kind, d.eventid, r.alertid, created, due, attempts, reason FROM remedy_delivery d
     LEFT JOIN remedy_alert r USING (deliveryid) WHERE d.eventid IN (?) AND kind <> 'update' ORDER BY d.deliveryid`,
    [events.map(({ problem }) => BigInt(problem))],
  );
  return JSON.stringify(rows);
}

/** What the bridge has written of events, in order. */
function writtenOn({ number, fields, notes, createdAt }: StoredIncident): Entry[] {
  return [{ summary: fields.Summary!, text: fields.Notes!, at: createdAt }, ...entriesOf({ notes })].flatMap(
    ({ summary, text, at }) => {
      const problem = /event: (\d+)/.exec(text)?.[1];
      return problem
        ? { name: `${summary.startsWith('Recovered') ? 'recovery' : 'problem'} ${problem}`, problem, number, at }
        : [];
    },
  );
}

/** An agent's reopening can go unnoticed if the resolution before it came in the same second as the bridge's reopening. */
function followsInSameSecond(moves: Move[], at: number) {
  const [ours, resolution] = [moves[at - 2], moves[at - 1]];
  const second = (move: Move) => Math.floor(move.at / SECOND_MS);
  return ours?.to === 'Assigned' && !ours.byAgent && resolution.byAgent && second(ours) === second(resolution);
}

/** Whether the bridge made the `next` move, or a new incident, without a problem that had not ended by the agent's move. */
function isUndone(
  move: Move,
  next: Move | undefined,
  { entries, unwritten, endOf }: { entries: Entry[]; unwritten: { problem: string }[]; endOf(problem: string): number },
  { writes }: History,
) {
  const problems = entries.filter(({ name }) => name.startsWith('problem'));
  const stillOpen = ({ problem }: { problem: string }) => endOf(problem) > move.at - SECOND_MS;
  if (move.to === 'Closed') {
    const successor = problems.find(({ number }) => number > move.number);
    return successor !== undefined && !stillOpen(successor);
  }
  if (!next || next.byAgent || next.number !== move.number) return false;
  const raced = writes.some(
    ({ number, readAt, sentAt }) => number === move.number && readAt <= move.at && sentAt > next.at - LONGEST_COMMIT_MS,
  );
  const onIncident = problems.filter(({ number }) => number === move.number);
  // Over REST a reopen's note can follow later, or find the incident closed by then.
  if (move.to === 'Resolved')
    return !raced && ![...problems.filter(({ at }) => at >= move.at), ...unwritten].some(stillOpen);
  return !raced && !onIncident.some((entry) => entry.at >= move.at - SECOND_MS || stillOpen(entry));
}

// Compares the simulator's incidents with Zabbix's events. The bridge's own tables have no say.
import type { StoredIncident } from '../../server/playground/simulator/desk.js';
import { groupBy } from '../../server/util/collections.js';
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

export async function judge({ zabbix, desk }: World, history: History) {
  const events = await zabbix.rows(
    `SELECT e.name, e.value, e.clock * 1000.0 + FLOOR(e.ns / 1000000) AS at, COALESCE(r.eventid, e.eventid) AS problem
     FROM events e LEFT JOIN event_recovery r ON r.r_eventid = e.eventid WHERE e.source = 0 ORDER BY e.eventid`,
  );
  const incidents = groupBy(desk.all(), ({ fields }) => triggerIn(fields.Summary!));
  const moves = groupBy(history.moves, ({ number }) => number);
  const faults = { lost: [], doubled: [], disordered: [], undone: [] } as Record<string, string[]>;

  for (const [trigger, own] of groupBy(events, ({ name }) => triggerIn(name)!)) {
    const found = incidents.get(trigger) ?? [];
    const ownMoves = found.flatMap(({ number }) => moves.get(number) ?? []);
    const endOf = (problem: string) => Number(own.find((e) => !e.value && e.problem === problem)?.at ?? Infinity);
    const expected = own.map(({ value, problem }) => ({
      name: `${value ? 'problem' : 'recovery'} ${problem}`,
      problem,
    }));
    const entries = found.flatMap(entriesOf);
    const written = entries.map(({ name }) => name);

    // A closed incident takes no notes, and no problem that had ended gets another.
    const excused = ({ name, problem }: (typeof expected)[number]) =>
      name.startsWith('recovery')
        ? ownMoves.some(({ to }) => to === 'Closed')
        : ownMoves.some(({ to, at }) => (to === 'Closed' || to === 'Resolved') && at > endOf(problem) - SECOND_MS);
    const unwritten = expected.filter(({ name }) => name.startsWith('problem') && !written.includes(name));
    const closedAt = ({ number }: StoredIncident) =>
      moves.get(number)?.find(({ to }) => to === 'Closed')?.at ?? Infinity;
    const inOrder = expected.map(({ name }) => name).filter((name) => written.includes(name));

    const story = ownMoves.map(({ number, to, at, byAgent }) => `${number} ${to} at ${at}${byAgent ? ' by hand' : ''}`);
    const account =
      `${trigger} had ${own.map(({ value, problem, at }) => `${value ? 'problem' : 'recovery'} ${problem} at ${at}`).join(', ')}; ` +
      `found ${entries.map(({ name, number, at }) => `${name} on ${number} at ${at}`).join(', ')}; ${story.join(', ')}`;
    const kinds = {
      lost: expected.some((entry) => !written.includes(entry.name) && !excused(entry)),
      doubled:
        written.length > inOrder.length || found.slice(1).some((next, at) => next.createdAt < closedAt(found[at])),
      disordered:
        written.length === inOrder.length && written.join() !== inOrder.join() && !history.retried.has(trigger),
      undone: ownMoves.some(
        (move, at) =>
          move.byAgent &&
          !followsInSameSecond(ownMoves, at) &&
          isUndone(move, ownMoves[at + 1], { entries, endOf, unwritten }, history),
      ),
    };
    for (const [kind, holds] of Object.entries(kinds)) {
      if (holds) faults[kind].push(`${account}; ${await deliveriesOf(zabbix, own)}`);
    }
  }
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
function entriesOf({ number, fields, notes, createdAt }: StoredIncident): Entry[] {
  return [{ summary: fields.Summary!, text: fields.Notes!, at: createdAt }, ...notes].flatMap(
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

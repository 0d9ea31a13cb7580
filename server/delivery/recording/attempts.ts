// Stores how attempts have ended, and all that follows from that.
import type { Attempt, Observation } from '../../core/delivery.js';
import { incidentVariables, RESOLVED } from '../../core/incident.js';
import type { Transaction } from '../../database/database.js';
import { upsertRows } from '../../database/insert.js';
import { ids, rowsIn } from '../../database/values.js';
import { markUnreported, updateDeliveries } from '../../store/attempts.js';
import { addChanges, HOLD_MS } from '../../store/changes.js';
import { confirmCreates } from '../../store/creations.js';
import { markStorms, storeLevels, stormsAmong } from '../../store/details.js';
import { enqueue, pack } from '../../store/enqueue.js';
import { noteFindings } from '../../store/findings.js';
import { knownIncidents, registerIncidents } from '../../store/incidents.js';
import { storeKeys } from '../../store/keys.js';
import { releaseLanes } from '../../store/lanes.js';
import { addTickets, type NewTicket } from '../../store/tickets.js';
import { recordTroubles } from '../../store/troubles.js';
import { indexBy } from '../../util/collections.js';
import { observeIncidents } from './observations.js';

/**
 * Stores how attempts ended, with the tickets that they made, and lets the next in each lane go. With `readsNew`, the
 * message that an incident was created waits for a read of it.
 */
export async function recordAttempts(tx: Transaction, ended: readonly Attempt[], readsNew: boolean): Promise<void> {
  if (ended.length === 0) return;
  const attempts = await behindRetries(tx, ended);
  const idsOf = (some: readonly Attempt[]): string[] => some.map(({ delivery }) => delivery.deliveryid);
  await updateDeliveries(tx, attempts);
  await recordTroubles(tx, attempts);
  await recordEffects(tx, attempts, readsNew);

  await releaseLanes(tx, idsOf(attempts), idsOf(attempts.filter(({ outcome }) => outcome.state !== 'again')));
  await markUnreported(tx, idsOf(attempts.filter(({ outcome }) => outcome.reason !== undefined)));
}

/** A recovery or update that found no incident goes again if its problem's failed delivery was retried while it ran. */
async function behindRetries(tx: Transaction, attempts: readonly Attempt[]): Promise<Attempt[]> {
  const foundNone = ({ delivery: { kind }, outcome }: Attempt): boolean =>
    (kind === 'recovery' || kind === 'update') && outcome.state === 'done' && outcome.action === 'nothing';
  const overtakers = await rowsIn<{ deliveryid: string }>(
    tx,
    `SELECT STRAIGHT_JOIN d.deliveryid FROM remedy_delivery d JOIN remedy_delivery p FORCE INDEX (remedy_delivery_3)
       ON p.eventid = d.eventid AND p.triggerid = d.triggerid AND p.deliveryid < d.deliveryid
     WHERE d.deliveryid IN (?) AND p.state = 'waiting' AND p.kind IN ('problem', 'manual', 'update')`,
    ids(attempts.filter(foundNone).map(({ delivery }) => delivery.deliveryid)),
  );
  return attempts.map(({ delivery, outcome }) => {
    const goesAgain = overtakers.some(({ deliveryid }) => deliveryid === delivery.deliveryid);
    return { delivery, outcome: goesAgain ? { state: 'again', due: 0, observed: outcome.observed } : outcome };
  });
}

async function recordEffects(tx: Transaction, attempts: readonly Attempt[], readsNew: boolean): Promise<void> {
  const done = attempts.flatMap(({ delivery, outcome }) =>
    outcome.state === 'done' ? [{ delivery, ...outcome }] : [],
  );
  const tickets = done.flatMap(({ delivery: { eventid, triggerid }, number, ticket }) =>
    ticket && number ? [{ ...ticket, number, eventid, triggerid }] : [],
  );
  const observed = attempts.flatMap(({ outcome }) => outcome.observed ?? []);

  await registerIncidents(tx, tickets, observed);
  await observeIncidents(tx, observed);
  const states = indexBy(observed, ({ number }) => number);
  await announceTickets(tx, await addTickets(tx, tickets), states, readsNew);
  // A problem's own key would lead later events to a storm incident.
  const joined = tickets.filter(({ key, storm, created }) => key && !storm && !created);
  const storms = await stormsAmong(
    tx,
    joined.map(({ number }) => number),
  );
  await storeKeys(
    tx,
    tickets.filter(({ storm, number }) => storm || !storms.has(number)),
  );
  await markStorms(
    tx,
    tickets.filter(({ storm }) => storm).map(({ number }) => number),
  );
  await confirmCreates(
    tx,
    done.filter(({ counted }) => counted).map(({ delivery }) => delivery.deliveryid),
  );
  // A note on a resolved incident has lifted nothing.
  await storeLevels(
    tx,
    tickets.filter(({ number }) => states.get(number)?.status !== RESOLVED),
  );
  await noteFindings(
    tx,
    'risen',
    tickets.filter(({ risen }) => risen),
  );
  const suppressions = done.flatMap(({ delivery: { eventid }, suppressedBy: rule }) =>
    rule === undefined ? [] : { eventid, rule },
  );
  await upsertRows(tx, 'remedy_suppression', ['eventid'], suppressions);
  await enqueue(tx, done.flatMap(({ followUp }) => followUp ?? []).map(pack));
}

async function announceTickets(
  tx: Transaction,
  tickets: readonly NewTicket[],
  states: ReadonlyMap<string, Observation>,
  readsNew: boolean,
): Promise<void> {
  // A work note that was found by its marker comes without a read of its incident.
  const known = await knownIncidents(
    tx,
    tickets.map(({ number }) => number).filter((number) => !states.has(number)),
  );
  const changes = tickets.map(({ eventid, number, created }) => {
    const incident = states.get(number) ?? {
      number,
      status: '',
      assignee: '',
      group: '',
      fields: {},
      ...known.get(number),
    };
    const variables = { ...incidentVariables(incident), RL_STATUS: created ? 'NEW' : 'ATTACHED' };
    const isUnread = states.get(number)?.at === 0;
    return { eventid, variables, holdMs: created && readsNew && isUnread ? HOLD_MS : undefined };
  });
  await addChanges(tx, changes);
}

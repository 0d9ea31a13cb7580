// Stores the links that deliveries have made, with the reads that they rest on.
import { incidentOf } from '../../core/answers/incidentOf.js';
import { isArriving, type Attempt, type Delivery, type Observation } from '../../core/delivery.js';
import { eventKey, type Facts } from '../../core/facts.js';
import { DELETED, incidentVariables, isActive, RESOLVED } from '../../core/incident.js';
import type { StoredKey } from '../../core/key.js';
import type { Transaction } from '../../database/database.js';
import { settleDeliveries } from '../../store/attempts.js';
import { addChanges, HOLD_MS, type NewChange } from '../../store/changes.js';
import { storeValues, type Value } from '../../store/details.js';
import { noteFindings } from '../../store/findings.js';
import { knownIncidents, registerIncidents } from '../../store/incidents.js';
import { storeKeys } from '../../store/keys.js';
import { addTickets, ticketsOf, withdrawTicket, type NewTicket } from '../../store/tickets.js';
import { indexBy } from '../../util/collections.js';
import { observeIncidents } from './observations.js';

type Linking = NewTicket & Pick<Delivery, 'kind'>;

/** With `readsNew`, the message that an incident was created waits for a read of it. */
export async function recordTickets(
  tx: Transaction,
  attempts: readonly Attempt[],
  observed: readonly Observation[],
  readsNew: boolean,
): Promise<void> {
  const links = attempts.flatMap(({ delivery: { eventid, triggerid, kind }, outcome }): Linking | [] => {
    if (!('ticket' in outcome) || !outcome.ticket) return [];
    const number = outcome.state === 'done' ? outcome.number : outcome.place?.number;
    return number === undefined ? [] : { ...outcome.ticket, number, eventid, triggerid, kind };
  });
  for (const { delivery, outcome } of attempts) {
    const { place } = delivery;
    if (!place || !isArriving(place) || outcome.state === 'again') continue;
    if (outcome.state !== 'done' || outcome.number !== place.number) await withdrawTicket(tx, delivery, place.number);
  }
  await registerIncidents(tx, links, observed);
  await observeIncidents(tx, observed);
  if (links.length === 0) return;

  const ticketsBefore = await ticketsOf(tx, links);
  const before = (link: Linking): string => incidentOf({ tickets: ticketsBefore(link) }) ?? '';
  const firstOfEach = indexBy(links.toReversed(), (link) => `${eventKey(link)} ${link.number}`);
  const added = [...firstOfEach.values()].reverse().filter((link) => link.number !== before(link));
  const joined = links.filter(({ created }) => !created).map(({ number }) => number);
  const known = await knownIncidents(tx, [...joined, ...added.map(before).filter(Boolean)]);
  await addTickets(tx, added);
  const announcements = added.map((link) => announcement(link, observed, known, readsNew));
  await addChanges(tx, announcements);
  const keys = links.flatMap((link) => keysOf(link, known));
  await storeKeys(tx, keys);
  const details = links.flatMap((link) => detailsOf(link, known));
  await storeValues(tx, details);

  const leavesEnding = (link: Linking): boolean => {
    const { status = DELETED, change } = known.get(before(link)) ?? {};
    return status !== DELETED && !isActive(status) && change?.by !== 'bridge';
  };
  const overturning = added.filter((link) => link.overturns && leavesEnding(link));
  await noteFindings(tx, 'overturned', overturning);
  // An action sends no recovery for a problem that it has not sent.
  const unsent = added.filter(({ kind }) => kind === 'manual' || kind === 'update');
  await noteFindings(tx, 'recoveryOwed', unsent);
  for (const { number, settles = [] } of links) {
    await settleDeliveries(tx, settles, `Another delivery has given the problem ${number}.`);
  }
}

function keysOf(
  { number, key, triggerKey, storm }: Linking,
  known: Facts['incidents'],
): { number: string; key: StoredKey }[] {
  // A problem's own key would lead later events to a storm incident.
  if (!storm && known.get(number)?.isStorm) return [];
  const ofTrigger = storm || triggerKey === undefined ? undefined : { hash: triggerKey, text: '' };
  return [key, ofTrigger].flatMap((each) => (each ? { number, key: each } : []));
}

function detailsOf({ number, storm, takesOver, level }: Linking, known: Facts['incidents']): Value[] {
  // A note on a resolved incident has lifted nothing.
  const lifted = known.get(number)?.status === RESOLVED ? undefined : level;
  const values = [
    ['storm', storm],
    ['heir', takesOver],
    ['level', lifted],
  ] as const;
  return values.flatMap(([kind, value]) => (value ? { number, kind, value } : []));
}

function announcement(
  { eventid, number, created }: Linking,
  observed: readonly Observation[],
  known: Facts['incidents'],
  readsNew: boolean,
): NewChange {
  const read = observed.findLast((each) => each.number === number);
  // A link can come without a read of its incident.
  const incident = read ?? { number, status: '', assignee: '', group: '', fields: {}, ...known.get(number) };
  const variables = { ...incidentVariables(incident), RL_STATUS: created ? 'NEW' : 'ATTACHED' };
  return { eventid, variables, holdMs: created && readsNew && read?.at === 0 ? HOLD_MS : undefined };
}

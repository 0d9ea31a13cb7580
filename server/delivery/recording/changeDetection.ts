// Turns what Remedy shows into changes for the problems.
import { incidentOf, isAwaited } from '../../core/answers/incidentOf.js';
import { isChange } from '../../core/answers/lastChange.js';
import type { Observation } from '../../core/delivery.js';
import type { EventVariables } from '../../core/event.js';
import { eventKey, type EventRef, type KnownIncident, type StatusChange } from '../../core/facts.js';
import { incidentVariables, isActive, type Incident, type WorkNote } from '../../core/incident.js';
import type { Transaction } from '../../database/database.js';
import { asStored } from '../../database/values.js';
import { addChanges, CHANGED_BY, heldChanges, releaseChanges, type NewChange } from '../../store/changes.js';
import { storeDetails, storedValues } from '../../store/details.js';
import { noteFindings } from '../../store/findings.js';
import { deliveriesOf } from '../../store/progress.js';
import { recentTickets, ticketsOf } from '../../store/tickets.js';
import { groupBy, indexBy, pluck, unique } from '../../util/collections.js';
import { digest } from '../../util/digest.js';

type News = Omit<NewChange, 'eventid'> & { readonly number: string; readonly byRouting?: boolean };

const NAME_LENGTH = 255;
const ALWAYS_WATCHED = { Status: 'status', Assignee: 'assignee', Assigned_Group: 'group' } as const;
/** Remedy's routing leaves a new incident in one of these. Any other status is an agent's doing. */
const ROUTED = ['New', 'Assigned'];

/** Queues what has changed in status, assignee, group, or a field in `watch`. */
export async function announce(tx: Transaction, reads: readonly Read[], watch: readonly string[]): Promise<void> {
  const inFirstMessage = await completeFirstMessages(tx, reads);
  const further = await changedFields(tx, reads, watch);
  // The first read of an adopted incident shows how it stands, not that it has changed.
  const news = reads
    .filter(({ before }) => before.status !== '')
    .flatMap(({ before, now, change }): News[] => {
      const usual = usualChanges({ before, now });
      const watched = (further.get(now.number) ?? []).map(({ field }) => field);
      if (usual.length + watched.length === 0) return [];
      const variables = {
        ...incidentVariables(now),
        RL_STATUS: 'MODIFIED',
        changed: [...usual, ...watched].join(', '),
        [CHANGED_BY]: isChange(before.status, now.status) ? (change?.by ?? '') : '',
        watched: watched.map((name) => `${name}: ${now.fields[name] || 'none'}`).join(', '),
      };
      const byRouting = before.checkedAt === 0 && ROUTED.includes(now.status) && !usual.includes('Assignee');
      return [{ number: now.number, variables, told: inFirstMessage.has(now.number), byRouting }];
    });
  await tell(tx, news);
}

/** Which of status, assignee and group differ. */
export function usualChanges({ before, now }: Read): string[] {
  return Object.entries(ALWAYS_WATCHED)
    .filter(([, key]) => asStored(before[key], NAME_LENGTH) !== asStored(now[key], NAME_LENGTH))
    .map(([name]) => name);
}

/** Lets go of the messages that waited for these reads. Returns the incidents whose message says what was read. */
async function completeFirstMessages(tx: Transaction, reads: readonly Read[]): Promise<Set<string>> {
  const first = reads.filter(({ before }) => before.checkedAt === 0 && before.status !== '');
  const numbers = first.map(({ now }) => now.number);
  const held = await heldChanges(tx, numbers);
  const waited = first.flatMap(({ before, now }) => {
    const change = held.get(now.number);
    const asMade = now.status === before.status || ROUTED.includes(now.status);
    const variables = { ...change?.variables, ...(asMade && incidentVariables(now)) };
    return change ? [{ ...change, variables, number: now.number, asMade }] : [];
  });
  await releaseChanges(tx, waited);
  return new Set(waited.filter(({ asMade }) => asMade).map(({ number }) => number));
}

/** Stores the watched fields, and returns those that had another value before, by incident. */
async function changedFields(
  tx: Transaction,
  reads: readonly Read[],
  watch: readonly string[],
): Promise<Map<string, { field: string }[]>> {
  const details = reads.flatMap(({ now: { number: externalid, fields } }) =>
    watch
      .filter((field) => fields[field] !== undefined && !(field in ALWAYS_WATCHED))
      .map((field) => ({ externalid, field, name: digest(field), value: digest(fields[field] ?? '') })),
  );
  const stored = await storedValues(tx, 'field', details);
  const differing = details.filter((detail) => stored(detail) !== detail.value);
  await storeDetails(tx, 'field', differing);
  return groupBy(differing.filter(stored), ({ externalid }) => externalid);
}

/** Queues those of these work notes that have not been queued before, in their order. */
export async function announceNotes(
  tx: Transaction,
  notes: readonly WorkNote[],
  incidents: ReadonlyMap<string, Incident>,
): Promise<void> {
  const details = notes.map((note) => ({ externalid: note.number, name: digest(note.id), value: '', note }));
  const stored = await storedValues(tx, 'note', details);
  const distinct = indexBy(details, ({ name, externalid }) => `${name} ${externalid}`);
  const fresh = [...distinct.values()].filter((detail) => stored(detail) === undefined);
  await storeDetails(tx, 'note', fresh);
  const news = fresh.map(({ note }) => ({
    number: note.number,
    variables: noteVariables(note, incidents.get(note.number)),
  }));
  await tell(tx, news);
}

function noteVariables({ number, author, summary, text }: WorkNote, incident?: Incident): EventVariables {
  return {
    ...{ ...(incident && incidentVariables(incident)), Incident_Number: number, RL_STATUS: 'NOTE' },
    ...{ 'note.author': author, 'note.summary': summary, 'note.text': text },
  };
}

/**
 * Tells the problems whose incident it is: the open ones, and the last that ended of each trigger. With all of them, a
 * flapping trigger would cost more at each flap.
 */
async function tell(tx: Transaction, news: readonly News[]): Promise<void> {
  const isEnding = ({ variables }: News): boolean => !isActive(variables.Status ?? '');
  const recent = await recentTickets(tx, unique(pluck(news, 'number')));
  const tickets = await ticketsOf(tx, recent);
  const stillOn = recent.filter((each) => incidentOf({ tickets: tickets(each) }) === each.externalid);
  const current = groupBy(stillOn, ({ externalid }) => externalid);
  const onEnded = news.filter(isEnding).flatMap(({ number }) => current.get(number) ?? []);
  const deliveries = groupBy(await deliveriesOf(tx, onEnded), eventKey);
  // An ending must not close a problem that nobody in Remedy has heard of.
  const isUnheard = (event: EventRef): boolean =>
    isAwaited({ tickets: tickets(event), deliveries: deliveries.get(eventKey(event)) ?? [] });
  const told = news.flatMap((each) =>
    (current.get(each.number) ?? [])
      .filter((event) => !(isEnding(each) && isUnheard(event)))
      .map((event) => ({ ...each, ...event })),
  );
  await addChanges(tx, told);
  const ofAgents = told.filter(({ byRouting }) => !byRouting);
  await noteFindings(tx, 'urgent', ofAgents);
}

/** A read of an incident that we know. */
export interface Read {
  readonly before: KnownIncident;
  readonly now: Observation;
  readonly change?: StatusChange;
}

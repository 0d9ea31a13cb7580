// The step "write".
import { isChange } from '../../core/answers/lastChange.js';
import { CREATE_INTENT, type Attempt, type Delivery, type OpenWrite } from '../../core/delivery.js';
import type { StatusChange } from '../../core/facts.js';
import { floodHash } from '../../core/flood.js';
import { isActive, withStatus, type Incident } from '../../core/incident.js';
import { NO_TROUBLE } from '../../core/trouble.js';
import { isDenial, isRefusal, RemedyError } from '../../remedy/remedyError.js';
import { noteCreates } from '../../store/creations.js';
import { storeValues } from '../../store/details.js';
import { noteFindings } from '../../store/findings.js';
import { forgetResolution } from '../../store/resolutions.js';
import { recentTickets } from '../../store/tickets.js';
import { parseDuration } from '../../util/duration.js';
import { messageOf } from '../../util/errors.js';
import { Aborted, Claim } from '../claim.js';
import { observeIncidents } from '../recording/observations.js';
import { observation } from '../visibility.js';
import type { Entry, Write } from './compose.js';
import { isFinalFailure, logStop, retry, retryAt, withTime } from './failure.js';
import { IncidentReader } from './incidentReader.js';
import { EarlierWrites } from './writeInDoubt.js';

export interface Written {
  readonly attempts: readonly Attempt[];
  /** The entries that are to be composed and written next. */
  readonly remaining: readonly Entry[];
}

const GIVEN_BACK: Written = { attempts: [], remaining: [] };

export async function write(claim: Claim, incidents: IncidentReader, composed: Write): Promise<Written> {
  const { incident, entries, drafts } = composed;
  const carried = entries.slice(0, drafts.length);
  const isAlone = drafts.length === 1 && entries[0].delivery === claim.first;
  claim.sent = undefined;
  try {
    return await (incident ? modify(claim, incidents, composed, incident) : create(claim, composed));
  } catch (error) {
    const { ifRefused } = drafts[0];
    if (isAlone && ifRefused && (isRefusal(error) || isDenial(error))) {
      return { attempts: [], remaining: [ifRefused(error.message), ...entries.slice(1)] };
    }
    if (isAlone) return { attempts: [await afterFailedWrite(claim, entries[0], error)], remaining: [] };
    logStop(claim, error);
    return {
      attempts: carried.map(({ delivery }, at) => afterFailedNote(claim, delivery, error, at === 0)),
      remaining: [],
    };
  }
}

async function create(claim: Claim, composed: Write): Promise<Written> {
  const { fields, entries } = composed;
  const { flood } = entries[0].plan;
  const { deliveryid } = claim.first;
  claim.incident = undefined;
  claim.releaseSlot();
  if (flood) {
    await claim.parts.database.exclusive((tx) =>
      noteCreates(tx, [{ deliveryid, hash: floodHash(flood), isStorm: true }]),
    );
  }
  if (!(await claim.reserve([], CREATE_INTENT))) return GIVEN_BACK;
  const number = await claim.remedy((remedy) => remedy.create(fields, claim.guard));
  const sent = Object.fromEntries(Object.entries(fields).map(([name, { value }]) => [name, value]));
  const { Status: status = '', Assignee: assignee = '', Assigned_Group: group = '' } = sent;
  claim.observed.push({ number, status, assignee, group, fields: sent, createdAt: claim.sent?.at, at: 0 });
  return written(composed, number);
}

async function modify(claim: Claim, incidents: IncidentReader, composed: Write, incident: Incident): Promise<Written> {
  const { fields, entries } = composed;
  const { number } = incident;
  const status = fields.Status?.value ?? incident.status;
  const changes = isChange(incident.status, status);
  if (changes && !claim.unapplied?.isIntended) {
    await intend(claim, entries[0], incidents.states.get(number)?.change, status);
    if (!incidents.isFresh(number)) return { attempts: [], remaining: entries };
  }
  try {
    await claim.remedy((remedy) => remedy.modify(incident, fields, claim.guard));
  } catch (error) {
    if (changes && claim.sent && !isRefusal(error) && !isDenial(error)) claim.unapplied = undefined;
    if (!isRefusal(error) || !claim.sent) throw error;
    // A refusal holds for the incident as it was read. If an agent has moved it on since, the delivery decides again.
    claim.sent = undefined;
    if ((await incidents.read(number))?.status === incident.status) throw error;
    return GIVEN_BACK;
  }
  if (changes) claim.unapplied = undefined;
  if (fields.Status) claim.observed.push(observation(withStatus(incident, status), claim.parts.database.now()));
  return written(composed, number);
}

/** Stores that the bridge is about to end or reopen the incident, so that this is never taken for a person's act. */
async function intend(
  claim: Claim,
  { plan, source }: Entry,
  ending: StatusChange | undefined,
  status: string,
): Promise<void> {
  const { database, config } = claim.parts;
  const { number = '' } = plan;
  const since = database.now();
  const until = since + 3 * parseDuration(config.remedy.timeout) + parseDuration(config.delivery.settle);
  claim.unapplied = { number, since, isIntended: true };
  await database.exclusive(async (tx) => {
    await observeIncidents(tx, claim.observed);
    await storeValues(tx, [{ number, kind: 'want', value: { status, until } }]);
    if (!isActive(status)) return;
    await forgetResolution(tx, number);
    // The next ending stands against every problem that is on the incident now.
    if (source?.overturns && ending?.by !== 'bridge')
      await noteFindings(tx, 'overturned', await recentTickets(tx, [number]));
  });
}

function written({ entries, drafts }: Write, number: string): Written {
  const attempts = entries.flatMap(({ delivery }, at) => {
    const outcome = drafts[at]?.outcome;
    return outcome ? { delivery, outcome: { ...outcome, number } } : [];
  });
  return { attempts, remaining: entries.slice(drafts.length) };
}

/** Where it is unknown whether Remedy has applied the write, the look for its marker follows at once. */
async function afterFailedWrite(claim: Claim, { delivery, source }: Entry, error: unknown): Promise<Attempt> {
  const open = openWrite(claim, error);
  claim.uncertain = open ?? claim.uncertain;
  if (!open || open.refused) throw error;
  const looked = await new EarlierWrites(claim).lookFor(delivery, open, source).catch((cause: unknown) => {
    if (isFinalFailure(cause)) throw cause;
    return undefined;
  });
  if (looked?.state === 'done') return { delivery, outcome: looked };
  const again = { ...retry(claim, messageOf(error)), ...looked, setback: claim.setback };
  return { delivery, outcome: withTime(claim, again, true) };
}

/** It judges no failure: the first of these then goes by itself, as any delivery does. */
function afterFailedNote(claim: Claim, delivery: Delivery, error: unknown, isFirst: boolean): Attempt {
  const { trouble, attempts } = delivery;
  const reason = error instanceof Aborted ? undefined : `Its gathered work note failed: ${messageOf(error)}`;
  const uncertain = openWrite(claim, error);
  // The others wait behind the first. With pauses of their own, they would not be due together.
  const due = uncertain?.refused && isFirst ? retryAt(claim, attempts) : 0;
  return {
    delivery,
    outcome: { state: 'again', due, reason, uncertain, trouble: trouble ?? (uncertain && NO_TROUBLE) },
  };
}

function openWrite({ sent, parts }: Claim, error: unknown): OpenWrite | undefined {
  if (!sent || isRefusal(error)) return undefined;
  const refused = error instanceof RemedyError && error.failure.kind === 'transient';
  return { intent: sent.intent, sentAfter: sent.at, since: parts.database.now(), refused };
}

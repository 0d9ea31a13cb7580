// What to do about a write that Remedy may or may not have applied: look for its marker.
import {
  CREATE_INTENT,
  laneOf,
  markerOf,
  PRIORITY,
  type Bond,
  type NewDelivery,
  type OpenWrite,
  type Outcome,
} from '../core/delivery.js';
import { stormBond } from '../core/flood.js';
import { OutOfSight } from '../core/incident.js';
import { HeldBack } from '../remedy/link.js';
import type { Wanted } from '../remedy/markerSearch.js';
import { readMany } from '../remedy/readMany.js';
import { isRefusal, RemedyError } from '../remedy/remedyError.js';
import { stormCreatedBy } from '../store/creations.js';
import { parseDuration } from '../util/duration.js';
import { UserError } from '../util/errors.js';
import type { Job } from './job.js';
import type { Uses } from './parts.js';
import { observation, requireFullSight } from './visibility.js';

/** What a write that is found again means for its event. */
export interface Writer {
  readonly bond: Bond;
  /** Whether a work note ties the event to its incident. */
  readonly belongs: boolean;
}

const LOOK_AGAIN_MS = 3000;
const ATTEMPTS_AT_PRECAUTION = 10;

/**
 * Done if the write is found. Otherwise another look later, until the settling time is over: then `undefined`, and the
 * write may be made again. One that Remedy refused needs no settling time.
 */
export async function lookForWrite(job: Job, write: OpenWrite, writer: Writer): Promise<Outcome | undefined> {
  const { database, config } = job.parts;
  const settleMs = parseDuration(config.delivery.settle);
  const settled = settledAt(job.parts, write);
  const started = database.now();
  // Only a search that starts after the settling time can show that nothing came.
  const notBefore = Math.max(started >= settled ? settled : write.since, started - LOOK_AGAIN_MS / 2);
  const wanted = { marker: job.delivery.marker, from: write.sentAfter, to: write.since + settleMs, notBefore };

  const creating = write.intent === CREATE_INTENT;
  const look = creating ? findIncident(job, wanted, writer.bond, write.refused) : findNote(job, write.intent, writer);
  const found = await look.catch((error: unknown) => {
    if (write.refused && cannotTell(job, error)) {
      job.doubted ||= creating && !isRefusal(error);
      return undefined;
    }
    if (!isRefusal(error)) throw error;
    if (!creating) return undefined;
    throw new UserError(
      `An incident may have been created, and Remedy refuses the search for it: ${error.message} Search the incidents' ` +
        `notes for ${job.delivery.marker}. If there is none, use queue retry --force; otherwise drop this delivery.`,
    );
  });
  if (found) return found;
  if (started < settled) {
    return { state: 'again', due: Math.min(database.now() + LOOK_AGAIN_MS, settled), uncertain: write };
  }
  if (!creating || write.refused) return undefined;
  await requireFullSight(database);
  job.doubted = true;
  return undefined;
}

/** When a write that has not turned up will not come any more. */
export function settledAt({ config, database }: Uses<'config' | 'database'>, { refused, since }: OpenWrite): number {
  return refused ? since : database.clock.endOf(parseDuration(config.delivery.settle), since);
}

/** Finds the incident of a delivery that was done before the database was restored to an earlier time. */
export function lookForForgottenCreate(
  job: Job,
  bond: Bond,
  { marker, createdAt } = job.delivery,
): Promise<Outcome | undefined> {
  const { takenAt } = job.lease;
  return findIncident(job, { marker, from: createdAt, to: takenAt, notBefore: takenAt }, bond).catch(
    (error: unknown) => (error instanceof OutOfSight ? undefined : asPrecaution(job, error)),
  );
}

/** The same for a work note. */
export async function hasForgottenNote(job: Job, number: string): Promise<boolean> {
  return (await hasNote(job, number).catch((error: unknown) => asPrecaution(job, error))) === true;
}

async function hasNote(job: Job, number: string): Promise<boolean> {
  const found = await job.search(() => job.remedy((remedy) => remedy.markersInNotes(number, [job.delivery.marker])));
  return found?.length === 1;
}

/** A look that is only a precaution must not keep a problem from Remedy where the site never allows it. */
function cannotTell({ delivery }: Job, error: unknown): boolean {
  const answered = error instanceof RemedyError && !(error instanceof HeldBack) && !error.failure.unsent;
  return (
    isRefusal(error) ||
    (answered && error.failure.scope !== 'credentials' && delivery.attempts >= ATTEMPTS_AT_PRECAUTION)
  );
}

function asPrecaution(job: Job, error: unknown): undefined {
  if (cannotTell(job, error)) return undefined;
  throw error;
}

async function findIncident(job: Job, wanted: Wanted, bond: Bond, refused = false): Promise<Outcome | undefined> {
  const { numbers, way } = await job.search(() => job.parts.markers.find(wanted));
  const [number] = numbers;
  // A refused create is not waited for, and a text index may not show it yet.
  if (number === undefined && refused && way.mayLag) job.doubted = true;
  if (number === undefined) return undefined;
  const at = job.parts.database.now();
  const [incident] = await job.remedy((remedy) => remedy.getMany([number]));
  // Searches are tested against this time, so it must be one that our own clock could have shown.
  const createdAt = Math.max(wanted.from, Math.min(incident?.createdAt ?? at, at));
  if (incident) job.observed.push(observation({ ...incident, createdAt }, at));
  const storm = await stormCreatedBy(job.parts.database, job.delivery.deliveryid);
  return {
    state: 'done',
    action: 'create',
    reason: `${number} was found by its marker, so it is not created again`,
    number,
    // An update creates only for a rise in severity, which no longer shows once its problem has ended.
    ticket: { ...(storm ? stormBond(bond, storm) : bond), risen: job.delivery.kind === 'update', created: true },
    followUp: numbers.length > 1 || job.doubted ? auditOf(job) : undefined,
  };
}

async function findNote(job: Job, number: string, { bond, belongs }: Writer): Promise<Outcome | undefined> {
  job.incident = number;
  // An incident that cannot be seen shows no notes either.
  const incident = await job.search(() => job.remedy((remedy) => job.read(remedy, number)));
  if (!incident || !(await hasNote(job, number))) return undefined;
  const ticket = belongs ? { ...bond, created: false } : undefined;
  return { state: 'done', action: 'note', reason: noteWasFound(number), number, ticket };
}

export function noteWasFound(number: string): string {
  return `The work note on ${number} was found by its marker, so it is not written again`;
}

/** A later look for a second incident with this delivery's marker. */
export function auditOf({ parts, delivery, lease }: Job): NewDelivery {
  const { eventid, triggerid, marker, variables, createdAt } = delivery;
  return {
    marker: markerOf(parts.instance, 'audit', marker, lease.bridgeid),
    ...{ kind: 'audit', eventid, triggerid, lanes: [laneOf('audit', marker)], priority: PRIORITY.normal },
    variables: { marker, from: String(createdAt), host: variables.host ?? '', subject: variables.subject ?? '' },
    due: parts.database.now() + parseDuration(parts.config.delivery.settle),
  };
}

/** A twin makes the audit fail, which keeps it in sight until somebody has dealt with it. */
export async function audit(job: Job): Promise<Outcome> {
  const { eventid, variables, createdAt, links } = job.delivery;
  const { markers, config } = job.parts;
  const settleMs = parseDuration(config.delivery.settle);
  const period = { from: Number(variables.from ?? createdAt - 2 * settleMs), to: createdAt + settleMs };
  const found = await job.search(() =>
    markers.find({ ...period, marker: variables.marker ?? '', notBefore: job.startedAt - LOOK_AGAIN_MS }),
  );
  const { seen } = await readMany((work) => job.remedy(work), found.numbers.length > 1 ? found.numbers : []);
  const isCancelled = (number: string): boolean =>
    seen.some((one) => one.number === number && one.status === 'Cancelled');
  const numbers = found.numbers.filter((number) => !isCancelled(number));
  if (numbers.length < 2) return { state: 'done', action: 'nothing', reason: `Event ${eventid} has no twin incident` };
  const reason =
    `Twin incidents: ${numbers.join(' and ')} were created for event ${eventid}, as Remedy applied a create ` +
    `after the settling time. Keep ${links.linked ?? 'one'} and cancel the rest, and consider a longer delivery.settle.`;
  return { state: 'failed', reason };
}

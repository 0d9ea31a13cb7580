// What to do about a write that Remedy may or may not have applied: look for its marker.
import {
  announcesProblem,
  CREATE_INTENT,
  laneOf,
  markerOf,
  PRIORITY,
  type Delivery,
  type NewDelivery,
  type Outcome,
} from '../core/delivery.js';
import type { StoredKey } from '../core/key.js';
import { isRefusal } from '../remedy/remedyError.js';
import { parseDuration } from '../util/duration.js';
import { UserError } from '../util/errors.js';
import { observation, type Job } from './job.js';

const LOOK_AGAIN_MS = 3000;

/**
 * Done if the write is found. Otherwise another look later, until the settling time is over: then `undefined`, and the
 * write may be made again.
 */
export async function lookForWrite(
  job: Job,
  uncertain: NonNullable<Delivery['uncertain']>,
  key: StoredKey | undefined,
): Promise<Outcome | undefined> {
  const { database, config } = job.context;
  const settled = uncertain.since + parseDuration(config.delivery.settle);
  // Only a search that starts after the settling time can show that nothing came.
  const started = database.now();
  const creating = uncertain.intent === CREATE_INTENT;
  const found = creating ? await findIncident(job, key) : await findNote(job, uncertain.intent, key);
  if (found || started >= settled) return found;
  return { state: 'again', due: Math.min(database.now() + LOOK_AGAIN_MS, settled), uncertain };
}

async function findIncident(job: Job, key: StoredKey | undefined): Promise<Outcome | undefined> {
  const { marker } = job.delivery;
  const at = job.context.database.now();
  const found = await job
    .remedy((remedy) => remedy.findByMarker(marker))
    .catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      throw new UserError(
        `An incident may have been created, and Remedy refuses the search for it: ${error.message} ` +
          `Search the incidents' notes for ${marker}. If there is none, use queue retry --force; otherwise drop this delivery.`,
      );
    });
  const [incident] = found.sort((a, b) => a.number.localeCompare(b.number));
  if (!incident) return undefined;
  job.observed.push(observation(incident.number, incident, at));
  return {
    state: 'done',
    action: 'create',
    reason: `${incident.number} was found by its marker after Remedy's reply was lost`,
    number: incident.number,
    ticket: { created: true, key },
    // A first attempt cannot have a twin; a later one may follow a create that is still to turn up.
    followUp: found.length > 1 || (job.sent !== undefined && job.delivery.uncertain) ? auditOf(job) : undefined,
  };
}

async function findNote(job: Job, number: string, key: StoredKey | undefined): Promise<Outcome | undefined> {
  const found = await job
    .remedy((remedy) => remedy.hasNote(number, job.delivery.marker))
    .catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
    });
  if (!found) return undefined;
  const reason = `The work note on ${number} was found by its marker after Remedy's reply was lost`;
  const ticket = announcesProblem(job.delivery.kind) ? { created: false, key } : undefined;
  return { state: 'done', action: 'note', reason, number, ticket };
}

/** A later look for a second incident with this delivery's marker. */
export function auditOf({ context, delivery, bridgeid }: Job): NewDelivery {
  const { eventid, triggerid, marker, variables } = delivery;
  return {
    marker: markerOf(context.instance, 'audit', marker, bridgeid),
    ...{ kind: 'audit', eventid, triggerid, lanes: [laneOf('audit', marker)], priority: PRIORITY.normal },
    variables: { marker, host: variables.host ?? '', subject: variables.subject ?? '' },
    due: context.database.now() + parseDuration(context.config.delivery.settle),
  };
}

/** A twin makes the audit fail, which keeps it in sight until somebody has dealt with it. */
export async function audit(job: Job): Promise<Outcome> {
  const { eventid, variables } = job.delivery;
  const found = await job.remedy((remedy) => remedy.findByMarker(variables.marker ?? ''));
  const numbers = found.filter(({ status }) => status !== 'Cancelled').map(({ number }) => number);
  if (numbers.length < 2) return { state: 'done', action: 'nothing', reason: `Event ${eventid} has no twin incident` };
  const { linked } = job.delivery.links;
  const reason =
    `Twin incidents: ${numbers.join(' and ')} were created for event ${eventid}, as Remedy applied a create ` +
    `after the settling time. Keep ${linked ?? 'one'} and cancel the rest, and consider a longer delivery.settle.`;
  return { state: 'failed', reason };
}

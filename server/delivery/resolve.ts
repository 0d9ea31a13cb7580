import { composeNote, isOfNote } from '../core/compose.js';
import type { Outcome } from '../core/delivery.js';
import {
  DELETED,
  incidentVariables,
  isActive,
  RESOLVED,
  withOwnFields,
  type FieldValues,
  type Incident,
} from '../core/incident.js';
import { byDate } from '../core/qualification.js';
import type { Remedy } from '../remedy/remedy.js';
import { isRefusal } from '../remedy/remedyError.js';
import { applyRules } from '../rules/apply.js';
import type { AutoResolve, Variables } from '../rules/rules.js';
import { knownIncidents } from '../store/incidents.js';
import { forgetResolution, lastOwnReopening, recoveredIncidents, type Recovered } from '../store/resolutions.js';
import { askHistory, RESOLVED_DATE } from './candidate.js';
import type { Job } from './job.js';
import type { Uses } from './parts.js';

/** An incident's variables, completed for the rules. */
export function forRules({ remedy }: Uses<'remedy'>, variables: Variables): Variables {
  return { ...withOwnFields(variables), url: remedy.urlOf(variables.Incident_Number ?? '') };
}

export function sparedBecause(
  parts: Uses<'remedy'>,
  autoResolve: AutoResolve,
  incident: Incident,
  recovered: Recovered,
): Promise<string | undefined> {
  return applyRules(() => autoResolve.spares(forResolving(parts, incident, recovered)));
}

function forResolving(parts: Uses<'remedy'>, incident: Incident, { stopped }: Recovered): Variables {
  return { ...forRules(parts, incidentVariables(incident)), 'problems.stopped': String(stopped) };
}

/** Resolves an incident, if all that called for it still holds. */
export async function resolve(job: Job): Promise<Outcome> {
  const { parts, delivery } = job;
  const { incident: number = '', recovery } = delivery.variables;
  const { autoResolve } = parts.rules;
  const nothing = (reason: string): Outcome => ({ state: 'done', action: 'nothing', reason });
  // A later sync round may queue it again.
  const notYet = async (reason: string): Promise<Outcome> => {
    await parts.database.exclusive((tx) => forgetResolution(tx, number));
    return nothing(reason);
  };
  if (!autoResolve) return notYet('The rules no longer resolve incidents');
  const recovered = (await recoveredIncidents(parts.database, [number], autoResolve.stopped)).get(number);
  if (!recovered || recovered.r_eventid !== recovery) return notYet(`A problem has come back on ${number}`);

  await job.hold([], number);
  job.incident = number;
  return job.remedy(async (remedy) => {
    const reopened = await wasReopened(job, remedy, recovered);
    const incident = await job.read(remedy, number);
    if (!incident || !isActive(incident.status)) return nothing(`${number} is ${incident?.status ?? DELETED} already`);
    if (reopened)
      return nothing(`An agent has reopened ${number}, and that stands until another problem has come and gone`);
    const spared = await sparedBecause(parts, autoResolve, incident, recovered);
    if (spared !== undefined) return notYet(`${number} is spared: ${spared}`);

    const fields = await applyRules(() => autoResolve.fields(forResolving(parts, incident, recovered)));
    try {
      await job.modify(remedy, incident, composeNote(fields, delivery.marker, parts.database.now()));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      await noteInstead(job, remedy, number, fields, error.message);
      return { state: 'done', action: 'note', number, reason: `${number} could not be resolved: ${error.message}` };
    }
    return {
      state: 'done',
      action: 'resolve',
      number,
      reason: `Every problem on ${number} has ${recovered.stopped ? 'ended' : 'recovered'}`,
    };
  });
}

/** Whether the incident, if it is active, was reopened after its problems had recovered. In doubt it was. */
async function wasReopened(job: Job, remedy: Remedy, { externalid, started, recovered }: Recovered): Promise<boolean> {
  const { database } = job.parts;
  const known = (await knownIncidents(database, [externalid])).get(externalid);
  const activeSince = known?.phaseSince ?? 0;
  const reopenedByUs = await lastOwnReopening(database, externalid);
  if (known?.status === RESOLVED || (activeSince >= recovered * 1000 && activeSince > reopenedByUs)) return true;
  // It may have been resolved and reopened between two of our reads.
  const resolvedSince = byDate(RESOLVED_DATE, '>', Math.max((started - 1) * 1000, activeSince));
  return (await askHistory(remedy, externalid, resolvedSince, job.delivery.attempts)) ?? false;
}

async function noteInstead(
  job: Job,
  remedy: Remedy,
  number: string,
  fields: FieldValues,
  refusal: string,
): Promise<void> {
  const note = Object.fromEntries(Object.entries(fields).filter(([name]) => isOfNote(name)));
  const value = `${note.Work_Info_Notes?.value ?? ''}\n\nIt could not be resolved automatically. ${refusal}`;
  const incident = await job.read(remedy, number);
  const composed = composeNote({ ...note, Work_Info_Notes: { value } }, job.delivery.marker, job.parts.database.now());
  if (incident) await job.modify(remedy, incident, composed);
}

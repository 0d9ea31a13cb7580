import { composeNote } from '../core/compose.js';
import type { Outcome } from '../core/delivery.js';
import { DELETED, incidentVariables, isActive, withStatus, type FieldValues, type Incident } from '../core/incident.js';
import type { Remedy } from '../remedy/remedy.js';
import { isRefusal } from '../remedy/remedyError.js';
import type { AutoResolve, Variables } from '../rules/rules.js';
import { forgetResolution, recoveredIncidents } from '../store/resolutions.js';
import type { Context } from './context.js';
import { observation, type Job } from './job.js';

/** An incident's variables, completed for the rules. */
export function forRules({ remedy }: Context, variables: Variables): Variables {
  const own = Object.entries(variables).map(([name, value]) => [`fields.${name}`, value] as const);
  return { ...Object.fromEntries(own), ...variables, url: remedy.urlOf(variables.Incident_Number ?? '') };
}

export function sparedBecause(context: Context, autoResolve: AutoResolve, incident: Incident): string | undefined {
  return autoResolve.spares(forRules(context, incidentVariables(incident)));
}

/** Resolves an incident, if all that called for it still holds. */
export async function resolve(job: Job): Promise<Outcome> {
  const { context, delivery } = job;
  const { incident: number = '', recovery } = delivery.variables;
  const { autoResolve } = context.rules;
  const nothing = (reason: string): Outcome => ({ state: 'done', action: 'nothing', reason });
  // A later sync round may queue it again.
  const notYet = async (reason: string): Promise<Outcome> => {
    await context.database.exclusive((tx) => forgetResolution(tx, number));
    return nothing(reason);
  };
  if (!autoResolve) return notYet('The rules no longer resolve incidents');
  if ((await recoveredIncidents(context.database, [number])).get(number)?.r_eventid !== recovery) {
    return notYet(`A problem has come back on ${number}`);
  }

  await job.hold([], number);
  return job.remedy(async (remedy) => {
    const at = context.database.now();
    const incident = await remedy.get(number);
    job.observed.push(observation(number, incident, at));
    if (!incident || !isActive(incident.status)) return nothing(`${number} is ${incident?.status ?? DELETED} already`);
    const spared = sparedBecause(context, autoResolve, incident);
    if (spared !== undefined) return notYet(`${number} is spared: ${spared}`);

    const fields = autoResolve.fields(forRules(context, incidentVariables(incident)));
    try {
      await remedy.modify(incident, composeNote(fields, delivery.marker, at), job.guard);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      await noteInstead(job, remedy, number, fields, error.message);
      return { state: 'done', action: 'note', number, reason: `${number} could not be resolved: ${error.message}` };
    }
    const status = fields.Status?.value ?? incident.status;
    job.observed.push(observation(number, withStatus(incident, status), context.database.now()));
    return { state: 'done', action: 'resolve', number, reason: `Every problem on ${number} has recovered` };
  });
}

async function noteInstead(
  job: Job,
  remedy: Remedy,
  number: string,
  fields: FieldValues,
  refusal: string,
): Promise<void> {
  const note = Object.fromEntries(Object.entries(fields).filter(([name]) => /^(Work_Info_|Action$)/.test(name)));
  const value = `${note.Work_Info_Notes?.value ?? ''}\n\nIt could not be resolved automatically. ${refusal}`;
  const incident = await remedy.get(number);
  const composed = composeNote(
    { ...note, Work_Info_Notes: { value } },
    job.delivery.marker,
    job.context.database.now(),
  );
  if (incident) await remedy.modify(incident, composed, job.guard);
}

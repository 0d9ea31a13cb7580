// The delivery that resolves an incident, if all that called for that still holds.
import { lastChange } from '../../core/answers/lastChange.js';
import { whyChangeStands } from '../../core/answers/overturn.js';
import { quietOf, type Quiet } from '../../core/answers/quiet.js';
import { isOfNote, withParagraphs } from '../../core/compose.js';
import type { Decision } from '../../core/decision.js';
import type { Delivery, Outcome } from '../../core/delivery.js';
import type { KnownIncident } from '../../core/facts.js';
import {
  DELETED,
  DUPLICATE,
  incidentVariables,
  isActive,
  withOwnFields,
  type FieldValues,
  type Incident,
} from '../../core/incident.js';
import type { Plan } from '../../core/plan.js';
import { byDate, RESOLVED_DATE } from '../../core/qualification.js';
import { applyRules } from '../../rules/apply.js';
import type { AutoResolve, Variables } from '../../rules/rules.js';
import { forgetResolution } from '../../store/resolutions.js';
import { Claim } from '../claim.js';
import { loadActivities } from '../facts.js';
import type { Uses } from '../parts.js';
import type { Draft, Entry } from './compose.js';
import type { Decided } from './decide.js';
import { IncidentReader } from './incidentReader.js';

/** An incident's variables, completed for the rules. */
export function forRules({ remedy }: Uses<'remedy'>, variables: Variables): Variables {
  return { ...withOwnFields(variables), url: remedy.urlOf(variables.Incident_Number ?? '') };
}

export async function sparedBecause(
  parts: Uses<'remedy'>,
  rule: AutoResolve,
  incident: Incident,
  quiet: Quiet,
): Promise<string | undefined> {
  if (incident.status === 'Pending' && incident.fields.Status_Reason === DUPLICATE)
    return 'it is a duplicate of another incident';
  return applyRules(() => rule.spares(forResolving(parts, incident, quiet)));
}

function forResolving(parts: Uses<'remedy'>, incident: Incident, { endings }: Quiet): Variables {
  return {
    ...forRules(parts, incidentVariables(incident)),
    'problems.stopped': String(endings.has('stopped')),
    'problems.correlated': String(endings.has('correlated')),
  };
}

export async function decideResolution(claim: Claim, incidents: IncidentReader): Promise<Decided> {
  const { parts, first: delivery } = claim;
  const { incident: number = '', recovery } = delivery.variables;
  const { autoResolve } = parts.rules;
  const nothing = (reason: string): Outcome => ({ state: 'done', action: 'nothing', reason });
  // A later sync round may queue it again.
  const notYet = async (reason: string): Promise<Outcome> => {
    claim.releaseSlot();
    await parts.database.exclusive((tx) => forgetResolution(tx, number));
    return nothing(reason);
  };
  if (!autoResolve) return notYet('The rules no longer resolve incidents');
  if (!(await incidents.reserve(number))) return 'give way';
  const known = await incidents.known(number);
  const [activity] = await loadActivities(parts, known ? [known] : []);
  const quiet = activity && quietOf(activity, autoResolve.stopped);
  if (!known || !quiet || quiet.lastEvent !== recovery) return notYet(`A problem has come back on ${number}`);

  const reopened = await wasReopened(claim, incidents, known, quiet);
  const hasDuplicates = !reopened && (await claim.remedy((remedy) => remedy.hasDuplicates(number)));
  const incident = await incidents.read(number);
  if (!incident || !isActive(incident.status)) return nothing(`${number} is ${incident?.status ?? DELETED} already`);
  if (reopened)
    return nothing(`An agent has reopened ${number}, and that stands until another problem has come and gone`);
  const spared = await sparedBecause(parts, autoResolve, incident, quiet);
  if (spared !== undefined) return notYet(`${number} is spared: ${spared}`);

  const fields = await applyRules(() => autoResolve.fields(forResolving(parts, incident, quiet)));
  const haveRecovered = [...quiet.endings].every((how) => how === 'recovered');
  const reason = `Every problem on ${number} has ${haveRecovered ? 'recovered' : 'ended'}`;
  const instead = (why: string): Entry => noteInstead(delivery, number, fields, why);
  // A site may have added that field to the incident's service or form.
  const type = incident.fields.Incident_Association_Type ?? incident.fields['Incident Association Type'];
  if (hasDuplicates || type === 'Original')
    return instead('Other incidents are duplicates of it, and would be resolved with it.');
  return entryOf(delivery, { action: 'resolve', number, reason }, fields, instead);
}

/** Whether the incident, if it is active, was reopened by somebody else after its problems had ended. In doubt it was. */
async function wasReopened(
  claim: Claim,
  incidents: IncidentReader,
  known: KnownIncident,
  quiet: Quiet,
): Promise<boolean> {
  const { earliestEnd: endedAt, linkTimes } = quiet;
  const change = lastChange(known, 'Assigned', claim.parts.database.now());
  if (whyChangeStands({ at: endedAt, name: 'autoResolve' }, change)) return true;
  // It may have been resolved and reopened between two of our reads. A link follows a read, unless its note has to wait.
  const reads = claim.parts.rules.gather?.everyMs ? [] : linkTimes.filter((time) => time <= endedAt);
  const firstLink = linkTimes.reduce((a, b) => Math.min(a, b), endedAt);
  const changed = change?.by === 'bridge' ? change.after : (change?.before ?? 0);
  const activeAt = reads.reduce((a, b) => Math.max(a, b), Math.max(changed, firstLink - 1000));
  return (await incidents.meets(known.number, byDate(RESOLVED_DATE, '>', activeAt))) ?? false;
}

function noteInstead(delivery: Delivery, number: string, fields: FieldValues, why: string): Entry {
  const note = Object.fromEntries(Object.entries(fields).filter(([name]) => isOfNote(name)));
  const plan = { action: 'note', number, reason: `${number} could not be resolved: ${why}` } as const;
  return entryOf(
    delivery,
    plan,
    withParagraphs(note, 'Work_Info_Notes', undefined, `It could not be resolved automatically. ${why}`),
  );
}

function entryOf(
  delivery: Delivery,
  plan: Plan & Decision,
  fields: FieldValues,
  ifRefused?: Draft['ifRefused'],
): Entry {
  return { delivery, plan, lifts: false, draft: () => ({ fields, outcome: { state: 'done', ...plan }, ifRefused }) };
}

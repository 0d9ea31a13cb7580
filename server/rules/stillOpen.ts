import { parseDuration } from '../util/duration.js';
import { compileAll } from './conditions.js';
import type { Expressions } from './expressions.js';
import type { StillOpenForm } from './form.js';
import type { Place } from './place.js';
import type { StillOpen, Variables } from './rules.js';
import { lookupIn } from './scope.js';
import { INCIDENT, NO_INCIDENT } from './variables.js';

/** The comparison does not read Remedy, so this is all that the conditions see of an incident. */
export function endedIncident(number: string, status: string): Variables {
  return { [`${INCIDENT}Incident_Number`]: number, [`${INCIDENT}Status`]: status };
}

export function compileStillOpen(form: StillOpenForm, expressions: Expressions, place: Place): StillOpen {
  const unknown = Object.entries(NO_INCIDENT).filter(([name]) => !(name in endedIncident('', '')));
  const scope = expressions.scope.where({ ...Object.fromEntries(unknown), action: [''] });
  const conditions = compileAll(form.conditions, scope, place.at('conditions'));
  return {
    afterMs: parseDuration(form.after),
    action: form.action,
    spares(event) {
      const { holds, reason } = conditions.judge(expressions.over(lookupIn(event)));
      return holds ? undefined : reason;
    },
  };
}

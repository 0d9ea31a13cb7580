import { parseDuration } from '../util/duration.js';
import { compileAll } from './conditions.js';
import type { Expressions } from './expressions.js';
import type { StillOpenForm } from './form.js';
import type { Place } from './place.js';
import type { StillOpen } from './rules.js';
import { lookupIn } from './scope.js';
import { INCIDENT, NO_INCIDENT } from './variables.js';

/** The comparison does not read Remedy, so this is all that it knows of an incident. */
const KNOWN = ['Incident_Number', 'Status'].map((name) => INCIDENT + name);

export function compileStillOpen(form: StillOpenForm, expressions: Expressions, place: Place): StillOpen {
  const unknown = Object.entries(NO_INCIDENT).filter(([name]) => !KNOWN.includes(name));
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

import { type FieldValues, type Incident, isActive, RESOLVED } from '../core/incident.js';

/** Whether these fields reopen the incident, which leaves it with a status reason that no longer fits. */
export function reopens(incident: Incident, fields: FieldValues): boolean {
  return incident.status === RESOLVED && isActive(fields.Status?.value || RESOLVED);
}

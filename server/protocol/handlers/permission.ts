import type { Caller } from '../../zabbix/users.js';
import { Refusal } from '../limits.js';

/** For requests that list problems. */
export function requireProblemsPage({ role }: Caller): void {
  if (!role.allows('ui.monitoring.problems')) throw new Refusal('Your user role has no access to the page Problems.');
}

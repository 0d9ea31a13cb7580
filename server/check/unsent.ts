import type { Uses } from '../delivery/parts.js';
import { unsentProblems } from '../intake/unsent.js';
import { groupBy } from '../util/collections.js';
import { Warning } from './finding.js';

const SHOWN_EVENTS = 5;

export async function checkUnsent(parts: Uses<'database' | 'settings'>): Promise<string | Warning> {
  const unsent = (await unsentProblems(parts)).filter(({ since }) => since !== undefined);
  if (unsent.length === 0) return 'No open problem is known to have been missed by its action.';
  const causes = [...groupBy(unsent, ({ reason, fix }) => `${reason} ${fix}`)].map(([advice, same]) => {
    const shown = same.slice(0, SHOWN_EVENTS).map(({ problem }) => problem.eventid);
    const more = same.length > shown.length ? ` and ${same.length - shown.length} more` : '';
    return `Zabbix has not sent ${same.length === 1 ? 'event' : 'the events'} ${shown.join(', ')}${more}. ${advice}`;
  });
  return new Warning(causes.join(' '));
}

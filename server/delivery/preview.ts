import { plan, type Explorer, type Judge, type Plan } from '../core/plan.js';
import { isFlooded } from '../store/creations.js';
import { endOfProblem } from '../zabbix/events.js';
import { severitiesOfOpen } from '../zabbix/monitoring.js';
import { Appraisal, type Found, type PresentEvent } from './appraisal.js';
import { readCandidate } from './candidate.js';
import type { Uses } from './parts.js';
import { presentEvent, scaleOf } from './present.js';
import { findIncidents } from './routeSearch.js';

export interface Preview {
  readonly plan: Plan;
  readonly appraisal: Appraisal;
  /** The incident that was read last, which is the one that the plan would write to. */
  readonly found?: Found;
}

/** What a delivery would do now. It reads as a delivery does, and writes nothing. */
export async function preview(
  parts: Uses<'database' | 'keys' | 'remedy' | 'rules' | 'settings'>,
  stored: PresentEvent,
  tried?: Explorer['tried'],
): Promise<Preview> {
  const { database } = parts;
  const eventid = stored.variables.eventid ?? '0';
  const open = await severitiesOfOpen(database, [eventid]);
  const appraisal = new Appraisal(parts.rules, await presentEvent(parts, stored, open));
  const use = parts.remedy.as('operator');
  const endedAt = appraisal.kind === 'problem' ? await endOfProblem(database, eventid) : undefined;
  const inquiry = {
    reopenMs: appraisal.reopenMs,
    attempts: Infinity,
    endedAt: () => Promise.resolve(endedAt),
    observed: [],
  };

  let found: Found | undefined;
  const visit = (number: string, judge: Judge): Promise<Plan | undefined> =>
    use(async (remedy) => {
      const { incident, candidate } = await readCandidate(database, remedy, number, inquiry);
      found = incident && { incident, scale: await scaleOf(database, remedy, number) };
      return judge(candidate);
    });
  const result = await plan(appraisal.situation, {
    find: (route) => findIncidents(parts, route, use, endedAt),
    visit,
    admits: async (flood) => !(await isFlooded(database, flood)),
    tried,
  });
  return { plan: result, appraisal, found };
}

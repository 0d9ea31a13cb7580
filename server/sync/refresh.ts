import type { Observation } from '../core/delivery.js';
import type { Incident } from '../core/incident.js';
import type { Database } from '../database/database.js';
import type { Uses } from '../delivery/parts.js';
import { observeIncidents } from '../delivery/recording/observations.js';
import { judgeAbsent, observation } from '../delivery/visibility.js';
import type { UseRemedy } from '../remedy/client.js';
import { readMany, type Reading } from '../remedy/readMany.js';
import type { Rules } from '../rules/rules.js';
import { overtakeSuspects } from '../store/troubles.js';
import { chunks } from '../util/collections.js';

const STORED_AT_ONCE = 100;

/** Reads a batch of incidents and stores how they stand, which queues any change for Zabbix. The absent are left open. */
export async function refresh(
  parts: Uses<'database' | 'rules'>,
  use: UseRemedy,
  numbers: readonly string[],
): Promise<Reading & { observed: Observation[] }> {
  const at = parts.database.now();
  const reading = await readMany(use, numbers, fieldsToRead(parts.rules));
  return { ...reading, observed: await storeRead(parts, reading.seen, at) };
}

/** Beyond an incident's usual properties: what the rules use, and what the screens show. */
export function fieldsToRead({ incidentFields, autoResolve }: Rules): string[] {
  return [...incidentFields, 'Priority', ...(autoResolve ? ['Status_Reason'] : [])];
}

/** Stores what a read that began at `at` has shown. */
export async function storeRead(
  { database, rules }: Uses<'database' | 'rules'>,
  incidents: readonly Incident[],
  at: number,
): Promise<Observation[]> {
  const observed = incidents.map((incident) => observation(incident, at));
  if (observed.length > 0) {
    await database.exclusive(async (tx) => {
      await observeIncidents(tx, observed, rules.watch);
      await overtakeSuspects(tx, 'read', at);
    });
  }
  return observed;
}

/** Stores whether these incidents are deleted or only missing. It takes all at once: their number is part of the evidence. */
export async function settleAbsent(database: Database, use: UseRemedy, absent: readonly string[]): Promise<void> {
  for (const verdicts of chunks(await judgeAbsent(database, use, absent), STORED_AT_ONCE)) {
    await database.exclusive((tx) => observeIncidents(tx, verdicts));
  }
}

import { randomUUID } from 'node:crypto';
import { laneOf, markerOf, PRIORITY, type NewDelivery, type Observation } from '../core/delivery.js';
import { isActive } from '../core/incident.js';
import { Database } from '../database/database.js';
import type { Uses } from '../delivery/parts.js';
import { sparedBecause } from '../delivery/resolve.js';
import { ruleErrorAsNothing } from '../rules/ruleError.js';
import type { AutoResolve } from '../rules/rules.js';
import { enqueue, pack } from '../store/enqueue.js';
import { knownIncidents, liveIncidents, pages } from '../store/incidents.js';
import { noteResolutions, notYetResolved, recoveredIncidents, type Recovered } from '../store/resolutions.js';
import { indexBy } from '../util/collections.js';

/** The incidents that these rules have spared, each with its last recovery then. Only a change can alter that. */
const SPARED = new WeakMap<AutoResolve, Map<string, string>>();

/** The incidents that have to be read because their time has come, whether or not they have changed. */
export async function awaitingResolution(parts: Uses<'database' | 'rules'>): Promise<string[]> {
  const { autoResolve } = parts.rules;
  if (!autoResolve) return [];
  const ripe: Recovered[] = [];
  for await (const numbers of pages(parts.database, liveIncidents))
    ripe.push(...(await ripeAmong(parts.database, autoResolve, numbers)));
  const stillSpared = ripe.filter(
    ({ externalid, r_eventid }) => SPARED.get(autoResolve)?.get(externalid) === r_eventid,
  );
  const spared = new Map(stillSpared.map(({ externalid, r_eventid }) => [externalid, r_eventid]));
  SPARED.set(autoResolve, spared);
  return ripe.map(({ externalid }) => externalid).filter((number) => !spared.has(number));
}

async function ripeAmong(
  database: Database,
  autoResolve: AutoResolve,
  numbers: readonly string[],
): Promise<Recovered[]> {
  const recovered = [...(await recoveredIncidents(database, numbers, autoResolve.stopped)).values()];
  const ripe = await notYetResolved(
    database,
    recovered.filter(({ clock }) => database.clock.endOf(autoResolve.holdMs, clock * 1000) <= database.now()),
  );
  const known = await knownIncidents(
    database,
    ripe.map(({ externalid }) => externalid),
  );
  return ripe.filter(({ externalid }) => {
    const incident = known.get(externalid);
    return incident && isActive(incident.status) && (autoResolve.imported || !incident.imported);
  });
}

/** Queues the resolution of those of these incidents whose time has come. Returns whether there were any. */
export async function queueResolutions(
  parts: Uses<'database' | 'instance' | 'remedy' | 'rules'>,
  observed: readonly Observation[],
): Promise<boolean> {
  const { database } = parts;
  const { autoResolve } = parts.rules;
  if (!autoResolve) return false;
  const active = indexBy(
    observed.filter(({ status }) => isActive(status)),
    ({ number }) => number,
  );

  const due: Recovered[] = [];
  for (const candidate of await ripeAmong(database, autoResolve, [...active.keys()])) {
    const incident = active.get(candidate.externalid);
    if (!incident) continue;
    const spared = await sparedBecause(parts, autoResolve, incident, candidate).catch(ruleErrorAsNothing);
    if (spared === undefined) due.push(candidate);
    else SPARED.get(autoResolve)?.set(candidate.externalid, candidate.r_eventid);
  }
  if (due.length === 0) return false;
  await database.exclusive(async (tx) => {
    await enqueue(
      tx,
      due.map((incident) => pack(resolution(parts, incident))),
    );
    await noteResolutions(tx, due);
  });
  return true;
}

function resolution({ instance }: Uses<'instance'>, { externalid, eventid, r_eventid }: Recovered): NewDelivery {
  return {
    marker: markerOf(instance, 'resolve', externalid, randomUUID()),
    ...{ kind: 'resolve', eventid, triggerid: '0', priority: PRIORITY.normal },
    variables: { incident: externalid, recovery: r_eventid, subject: `Resolve ${externalid}` },
    lanes: [laneOf('incident', externalid)],
  };
}

import { randomUUID } from 'node:crypto';
import { laneOf, markerOf, PRIORITY, type NewDelivery, type Observation } from '../core/delivery.js';
import { isActive } from '../core/incident.js';
import type { Uses } from '../delivery/parts.js';
import { sparedBecause } from '../delivery/resolve.js';
import { RuleError } from '../rules/ruleError.js';
import { enqueue, pack } from '../store/enqueue.js';
import { knownIncidents } from '../store/incidents.js';
import { noteResolutions, notYetResolved, recoveredIncidents, type Recovered } from '../store/resolutions.js';
import { indexBy } from '../util/collections.js';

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
  const recovered = [...(await recoveredIncidents(database, [...active.keys()], autoResolve.stopped)).values()];
  const ripe = await notYetResolved(
    database,
    recovered.filter(({ clock }) => database.clock.endOf(autoResolve.holdMs, clock * 1000) <= database.now()),
  );
  const known = await knownIncidents(
    database,
    ripe.map(({ externalid }) => externalid),
  );

  // A spared incident is looked at again in each round.
  const due: Recovered[] = [];
  for (const candidate of ripe) {
    const incident = active.get(candidate.externalid);
    if (!incident || (known.get(candidate.externalid)?.imported && !autoResolve.imported)) continue;
    // The delivery meets the same error in the rules, and fails in the open.
    const spared = await sparedBecause(parts, autoResolve, incident, candidate).catch((error: unknown) => {
      if (!(error instanceof RuleError)) throw error;
    });
    if (spared === undefined) due.push(candidate);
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

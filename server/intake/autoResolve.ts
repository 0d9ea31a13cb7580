import { randomUUID } from 'node:crypto';
import { quietOf, type Quiet } from '../core/answers/quiet.js';
import { laneOf, markerOf, PRIORITY, type NewDelivery, type Observation } from '../core/delivery.js';
import { isActive } from '../core/incident.js';
import { loadActivities } from '../delivery/facts.js';
import type { Uses } from '../delivery/parts.js';
import { sparedBecause } from '../delivery/steps/resolve.js';
import { ruleErrorAsNothing } from '../rules/ruleError.js';
import type { AutoResolve } from '../rules/rules.js';
import { enqueue, pack } from '../store/enqueue.js';
import { knownIncidents, liveIncidents, pages } from '../store/incidents.js';
import { noteResolutions, notYetResolved, possiblyQuiet } from '../store/resolutions.js';
import { indexBy, pluck } from '../util/collections.js';

type Parts = Uses<'database' | 'rules' | 'settings'>;

/** The incidents that these rules have spared, each with its last event then. Only a change can alter that. */
const SPARED = new WeakMap<AutoResolve, Map<string, string>>();

/** The incidents that have to be read because their time has come, whether or not they have changed. */
export async function awaitingResolution(parts: Parts): Promise<string[]> {
  const { autoResolve } = parts.rules;
  if (!autoResolve) return [];
  const ripe: Quiet[] = [];
  const spared = new Map<string, string>();
  for await (const numbers of pages(parts.database, liveIncidents)) {
    const unjudged: string[] = [];
    for (const [number, lastEvent] of await possiblyQuiet(parts.database, numbers, autoResolve.stopped)) {
      if (SPARED.get(autoResolve)?.get(number) === lastEvent) spared.set(number, lastEvent);
      else unjudged.push(number);
    }
    ripe.push(...(await ripeAmong(parts, autoResolve, unjudged)));
  }
  SPARED.set(autoResolve, spared);
  return pluck(ripe, 'number');
}

/** Those that have been quiet for the hold time, which starts when the last problem ended or was linked. */
async function ripeAmong(parts: Parts, autoResolve: AutoResolve, numbers: readonly string[]): Promise<Quiet[]> {
  const { database } = parts;
  const known = [...(await knownIncidents(database, numbers)).values()];
  const eligible = known.filter(({ status, imported }) => isActive(status) && (autoResolve.imported || !imported));
  const quiet = (await loadActivities(parts, eligible)).flatMap(
    (activity) => quietOf(activity, autoResolve.stopped) ?? [],
  );
  const hasLasted = ({ endedAt, linkTimes }: Quiet): boolean => {
    const since = linkTimes.reduce((a, b) => Math.max(a, b), endedAt);
    return database.clock.endOf(autoResolve.holdMs, since) <= database.now();
  };
  return notYetResolved(database, quiet.filter(hasLasted));
}

/** Queues the resolution of those of these incidents whose time has come. Returns whether there were any. */
export async function queueResolutions(
  parts: Parts & Uses<'instance' | 'remedy'>,
  observed: readonly Observation[],
): Promise<boolean> {
  const { database } = parts;
  const { autoResolve } = parts.rules;
  if (!autoResolve) return false;
  const active = indexBy(
    observed.filter(({ status }) => isActive(status)),
    ({ number }) => number,
  );
  const lastEvents = await possiblyQuiet(database, [...active.keys()], autoResolve.stopped);

  const due: Quiet[] = [];
  for (const quiet of await ripeAmong(parts, autoResolve, [...lastEvents.keys()])) {
    const incident = active.get(quiet.number);
    if (!incident) continue;
    const spared = await sparedBecause(parts, autoResolve, incident, quiet).catch(ruleErrorAsNothing);
    if (spared === undefined) due.push(quiet);
    else SPARED.get(autoResolve)?.set(quiet.number, lastEvents.get(quiet.number) ?? '');
  }
  if (due.length === 0) return false;
  await database.exclusive(async (tx) => {
    await enqueue(
      tx,
      due.map((quiet) => pack(resolution(parts, quiet))),
    );
    await noteResolutions(tx, due);
  });
  return true;
}

function resolution({ instance }: Uses<'instance'>, { number, eventid, lastEvent }: Quiet): NewDelivery {
  return {
    marker: markerOf(instance, 'resolve', number, randomUUID()),
    kind: 'resolve',
    eventid,
    triggerid: '0',
    priority: PRIORITY.normal,
    variables: { incident: number, recovery: lastEvent, subject: `Resolve ${number}` },
    lanes: [laneOf('incident', number)],
  };
}

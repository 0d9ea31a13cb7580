// `gather.every`: an active incident gets at most one note in a period.

import { isActive } from '../../core/incident.js';
import type { Transaction } from '../../database/database.js';
import type { Rules } from '../../rules/rules.js';
import { lastNoteTime, storeNoteTimes } from '../../store/details.js';
import { knownIncidents } from '../../store/incidents.js';
import { operatorWaitsIn } from '../../store/progress.js';
import type { Ended } from '../batching.js';
import { Job } from '../job.js';

/** An agent may end the incident meanwhile, and then the delivery is not to wait on. */
const LOOK_AGAIN_MS = 5000;

/** The delivery waits for the end of the period, or asks to be gathered now that this has come. */
export class Deferred extends Error {
  constructor(
    readonly due: number,
    readonly gatherOn?: string,
  ) {
    super();
  }
}

/** Returns where the delivery is to write to this incident by itself. It goes by what is stored, and calls nobody. */
export async function keepToPeriod(
  { parts: { database, rules }, delivery, uncertain, lanes }: Job,
  number: string,
): Promise<void> {
  const everyMs = rules.gather?.everyMs;
  if (everyMs === undefined || uncertain) return;
  const status = (await knownIncidents(database, [number])).get(number)?.status;
  if (!status || !isActive(status)) return;

  const now = database.now();
  const { began, ended } = await lastNoteTime(database, number);
  // A note in the future was timed by a clock that has been set back.
  const isInPeriod = ended <= now + 1000 && now < ended + everyMs;
  // It has waited for that note already, which could not take it. An alert's time is in whole seconds.
  const isLeftOver = delivery.createdAt + 1000 <= began;
  if (isInPeriod && !isLeftOver && !(await operatorWaitsIn(database, [...lanes]))) {
    throw new Deferred(Math.min(ended + everyMs, now + LOOK_AGAIN_MS));
  }
  if (delivery.attempts === 0) throw new Deferred(0, number);
}

/** Starts the next period on the incidents that these jobs have written notes to. */
export async function startPeriods(tx: Transaction, { gather }: Rules, ended: readonly Ended[]): Promise<void> {
  if (gather?.everyMs === undefined) return;
  const notes = ended.flatMap(({ job, attempts }) =>
    attempts.flatMap(({ outcome }) =>
      outcome.state === 'done' && outcome.action !== 'create' && outcome.number
        ? { number: outcome.number, began: job.startedAt }
        : [],
    ),
  );
  await storeNoteTimes(tx, notes);
}

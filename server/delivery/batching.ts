// When the deliveries that wait for an incident are taken together. One of them always goes first by itself: that shows
// which incident it is, and that Remedy takes notes on it.

import { laneOf } from '../core/delivery.js';
import type { Sql } from '../database/database.js';
import type { Gather, Rules } from '../rules/rules.js';
import { crowdedLanes, type Batch } from '../store/batches.js';
import { groupBy, indexBy, pluck, unique } from '../util/collections.js';
import type { Ended } from './claim.js';

/** With more than this many waiting, they share their notes. */
const FEW = 20;
const [SMALLEST, LARGEST] = [8, 2000];
const REMEMBERED_LANES = 1000;

/** A batch may be due, if more than `few` wait in one of these lanes. */
interface Chance extends Pick<Batch, 'number' | 'lanes'> {
  readonly few: number;
}

/** Finds the batches behind the claims that have ended. */
export class Batching {
  /** For the lanes whose deliveries did not all share an incident. Claiming thousands there would be wasted. */
  private readonly limits = new Map<string, number>();

  async behind(sql: Sql, { gather }: Rules, ended: readonly Ended[]): Promise<Batch[]> {
    if (!gather) return [];
    for (const end of ended) this.learnFrom(end);
    const all = ended.flatMap((end) => chanceAfter(end, gather) ?? []);
    const chances = indexBy(all, ({ number }) => number);
    const batches: Batch[] = [];
    for (const [few, some] of groupBy(chances.values(), ({ few }) => few)) {
      const crowded = await crowdedLanes(sql, pluck(some, 'lanes').flat(), few);
      for (const chance of some) {
        const lanes = chance.lanes.filter((lane) => crowded.has(lane));
        const limit = Math.min(...lanes.map((lane) => this.limits.get(lane) ?? LARGEST));
        if (lanes.length > 0) batches.push({ number: chance.number, lanes, limit });
      }
    }
    return batches;
  }

  private learnFrom({ claim: { batch }, attempts }: Ended): void {
    // A note that has failed says nothing of which deliveries belong together.
    if (!batch || attempts.some(({ outcome }) => outcome.state === 'again' && outcome.reason)) return;
    const done = attempts.filter(({ outcome }) => outcome.state === 'done').length;
    const limit = done === attempts.length ? 8 * batch.limit : Math.max(SMALLEST, 4 * done);
    if (this.limits.size > REMEMBERED_LANES) this.limits.clear();
    for (const lane of batch.lanes) {
      if (limit < LARGEST) this.limits.set(lane, limit);
      else this.limits.delete(lane);
    }
  }
}

function chanceAfter({ claim, attempts }: Ended, { everyMs }: Gather): Chance | undefined {
  const at = (number: string | undefined, few: number): Chance | undefined => {
    const lanes = everyMs ? [] : (claim.batch?.lanes ?? [...claim.lanes]);
    return number === undefined ? undefined : { number, few, lanes: unique([...lanes, laneOf('incident', number)]) };
  };
  const outcome = attempts[0]?.outcome;
  if (outcome?.state === 'again') return outcome.due === 0 ? at(outcome.place?.number, 0) : undefined;
  // After a create, the next in its lanes is as likely to get an incident of its own.
  if (outcome?.state !== 'done' || outcome.action === 'create') return undefined;
  // With a period, one that had to go by itself takes along all that waited with it.
  if (everyMs) return claim.batch ? undefined : at(outcome.number, 0);
  if (attempts.some((attempt) => attempt.outcome.state !== 'done')) return undefined;
  // Those that have just ended were waiting too, so the last few of a storm do not go one by one.
  return at(claim.batch?.number ?? outcome.number ?? claim.incident, Math.max(0, FEW - attempts.length));
}

import type { Incident } from '../core/incident.js';
import { chunks, indexBy, unique } from '../util/collections.js';
import type { UseRemedy } from './client.js';
import { HeldBack } from './link.js';
import { RemedyError } from './remedyError.js';

/** How many incidents one call reads. */
export const BATCH = 100;
/** Where so many parts of a batch fail and none can be read, the fault is not with a few incidents. */
const HOPELESS = 31;
/** After so many reads of their own agree with a list that some incidents are absent, it is believed for the rest. */
const CONFIRMATIONS = 3;

/** Each number that was asked for is in one of the three. */
export interface Reading {
  readonly seen: Incident[];
  readonly absent: string[];
  readonly failed: Map<string, RemedyError>;
  /** The server is known to allow so many on a page. */
  longestList: number;
}

/** Reads incidents in batches. One that cannot be read does not hide the others. */
export async function readMany(
  use: UseRemedy,
  numbers: readonly string[],
  fields?: readonly string[],
): Promise<Reading> {
  const reading: Reading = { seen: [], absent: [], failed: new Map(), longestList: 0 };
  for (const batch of chunks(unique(numbers), BATCH)) {
    const parts = [batch];
    let [failures, anyRead] = [0, false];
    for (let part = parts.shift(); part; part = parts.shift()) {
      try {
        const { seen, longestList } = await readPart(use, part, fields);
        reading.longestList = Math.max(reading.longestList, longestList);
        reading.seen.push(...seen.values());
        reading.absent.push(...part.filter((number) => !seen.has(number)));
        anyRead = true;
      } catch (error) {
        if (!(error instanceof RemedyError)) throw error;
        const hopeless = concernsAll(error) || (++failures >= HOPELESS && !anyRead);
        if (part.length > 1 && !hopeless) parts.push(...chunks(part, Math.ceil(part.length / 2)));
        else
          for (const number of [part, ...(hopeless ? parts.splice(0) : [])].flat()) reading.failed.set(number, error);
      }
    }
  }
  return reading;
}

/** A server can cut a list short without saying so, and so what a list leaves out is asked for again. */
function readPart(
  use: UseRemedy,
  numbers: readonly string[],
  fields?: readonly string[],
): Promise<{ seen: Map<string, Incident>; longestList: number }> {
  return use(async (remedy) => {
    const seen = new Map<string, Incident>();
    let longestList = 0;
    const unseen = (): string[] => numbers.filter((number) => !seen.has(number));
    for (let before = -1; seen.size > before && seen.size < numbers.length;) {
      before = seen.size;
      const wanted = unseen();
      const listed = indexBy(await remedy.getMany(wanted, { fields }), ({ number }) => number);
      longestList = Math.max(longestList, listed.size);
      for (const incident of wanted.flatMap((number) => listed.get(number) ?? [])) seen.set(incident.number, incident);
    }
    let confirmed = 0;
    for (const number of unseen()) {
      const incident = await remedy.get(number);
      if (incident) seen.set(number, incident);
      confirmed = incident ? -Infinity : confirmed + 1;
      if (confirmed === CONFIRMATIONS) break;
    }
    return { seen, longestList };
  });
}

function concernsAll(error: RemedyError): boolean {
  return error instanceof HeldBack || error.failure.scope === 'credentials' || error.failure.unsent === true;
}

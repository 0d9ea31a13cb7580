// Lets a caller limit how long patterns run on its thread, and supply the results of those that it ran elsewhere.
import { Mistake } from '../mistake.js';
import type { Dialect } from './parser.js';

/** One use of a pattern, in a form that can travel to another thread. */
export interface Use {
  readonly source: string;
  readonly dialect: Dialect;
  readonly shown: string;
  readonly input: { readonly texts: readonly string[] } | { readonly text: string; readonly limit: number };
}

export type Result = { readonly value: unknown } | { readonly mistake: string };

/** The use needs more steps than the meter has left. */
export class Postponed extends Error {
  constructor(readonly use: Use) {
    super();
  }
}

export interface Meter {
  stepsLeft: number;
  /** By `keyOf` their use. */
  readonly results: ReadonlyMap<string, Result>;
}

let current: Meter | undefined;

export function keyOf(use: Use): string {
  return JSON.stringify(use);
}

/** Any use of a pattern within `work` may throw `Postponed`. */
export function withMeter<T>(meter: Meter, work: () => T): T {
  current = meter;
  try {
    return work();
  } finally {
    current = undefined;
  }
}

/** `compute` takes its steps from the meter, if there is one. */
export function metered<T>(use: Use, compute: (meter?: Meter) => T): T {
  const result = current?.results.size ? current.results.get(keyOf(use)) : undefined;
  if (!result) return compute(current);
  if ('mistake' in result) throw new Mistake(result.mistake);
  return result.value as T;
}

import { laneOf } from './delivery.js';

/** A pattern for stored keys. */
export interface KeyPattern {
  /** The pattern with its variables filled in. */
  readonly source: string;
  /** Text that every matching key starts with; it may be empty. */
  readonly prefix: string;
  /** Those of `keys` that match as a whole. */
  filter(keys: readonly string[]): string[];
}

/** How an attach route finds its incident. Variables are filled in and escaped; an empty value matches nothing. */
export type Qualifier =
  | { readonly type: 'toSourceID' | 'toSourceKey' | 'toDestID' | 'toQuery'; readonly value: string }
  | { readonly type: 'toSourceKeyPattern'; readonly value: string; readonly pattern: KeyPattern };

/** A route, as it stands for one event. */
export type Route = {
  readonly name: string;
  /** File and line. */
  readonly origin: string;
  /** Why its conditions do or do not hold. */
  readonly reason: string;
} & (
  | { readonly type: 'skipped' }
  | { readonly type: 'suppress' }
  | {
      readonly type: 'attach';
      readonly qualifier: Qualifier;
      readonly continueIfNotFound: boolean;
      readonly importIfNotFound: boolean;
      readonly createIfNotFound: boolean;
    }
);

export type AttachRoute = Extract<Route, { type: 'attach' }>;

export function laneOfQualifier({ type, value }: Qualifier): string {
  if (type === 'toSourceKey') return laneOf('key', value);
  return type === 'toDestID' ? laneOf('incident', value.trim()) : laneOf('route', `${type} ${value}`);
}

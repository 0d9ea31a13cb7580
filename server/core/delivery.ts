import { digest } from '../util/digest.js';
import type { Action } from './decision.js';
import type { EventKind, EventVariables } from './event.js';
import type { Incident } from './incident.js';
import type { StoredKey } from './key.js';
import type { Level } from './level.js';
import type { Setback, Trouble } from './trouble.js';

/** `audit` looks for a twin after a create was made again; `resolve` resolves an incident. */
export type DeliveryKind = EventKind | 'audit' | 'resolve';
export type DeliveryState = 'waiting' | 'ready' | 'running' | 'done' | 'failed' | 'dropped';

/** A `troubled` delivery has met a failure, and is claimed apart from those that have not. */
export const PRIORITY = { normal: 0, troubled: 1, operator: 2 } as const;

/** The intent of a create, which has no incident number yet. */
export const CREATE_INTENT = '';

interface Work {
  readonly marker: string;
  readonly kind: DeliveryKind;
  /** The problem, also for its recovery or update. */
  readonly eventid: string;
  readonly triggerid: string;
  readonly acknowledgeid?: string;
  readonly variables: EventVariables;
  readonly lanes: readonly string[];
  readonly priority: number;
}

export interface NewDelivery extends Work {
  readonly key?: StoredKey;
  readonly alert?: { readonly alertid: string; readonly eventid: string; readonly clock: number };
  readonly due?: number;
}

/** The tickets that bear on an event. */
export interface Links {
  /** The newest incident that the event is linked to. */
  readonly linked?: string;
  /** The last incident of its trigger. */
  readonly last?: string;
  readonly suppressedBy?: string;
  /** Those of the two that are storm incidents. */
  readonly storms?: readonly string[];
}

/** A write that Remedy may have applied. */
export interface OpenWrite {
  /** The incident's number, or `CREATE_INTENT`. */
  readonly intent: string;
  /** It was sent between these two times. */
  readonly sentAfter: number;
  readonly since: number;
  /** Remedy said no, so the write will not turn up later. It may have been applied before that all the same. */
  readonly refused: boolean;
}

export interface Delivery extends Work {
  readonly deliveryid: string;
  readonly attempts: number;
  /** When it was taken in, or when Zabbix made its alert. */
  readonly createdAt: number;
  /** Its last failure. */
  readonly reason: string;
  readonly uncertain?: OpenWrite;
  readonly trouble?: Trouble;
  readonly links: Links;
}

/** An incident's state at the time `at`, which is 0 for a state that was not read. */
export interface Observation extends Incident {
  readonly at: number;
  /** Where we have just reopened it: when we sent that. */
  readonly reopenedAt?: number;
}

/** What is stored when an event comes to belong to an incident. */
export interface Bond {
  readonly key?: StoredKey;
  readonly level?: Level;
  /** It was a rise in severity that brought the event there. */
  readonly risen?: boolean;
  /** It is there by the flood rule. */
  readonly storm?: boolean;
}

/** How an attempt at a delivery ended. */
export type Outcome = {
  readonly observed?: readonly Observation[];
  readonly trouble?: Trouble;
  /** What failed in this attempt. */
  readonly setback?: Setback;
} & (
  | {
      readonly state: 'done';
      readonly action: Action;
      readonly reason: string;
      /** The incident that was written to. */
      readonly number?: string;
      /** Present where the event now belongs to that incident. */
      readonly ticket?: Bond & { readonly created: boolean };
      readonly suppressedBy?: string;
      readonly followUp?: NewDelivery;
      /** Its create counts towards the flood rule's limit. */
      readonly counted?: boolean;
    }
  | { readonly state: 'failed'; readonly reason: string; readonly uncertain?: OpenWrite }
  | {
      readonly state: 'again';
      readonly due: number;
      /** Absent where the delivery only had to give way. */
      readonly reason?: string;
      readonly uncertain?: OpenWrite;
      /** It asks to be gathered with whatever waits for this incident. */
      readonly gatherOn?: string;
      /** It was first in a gathering that could not take it. That counts as an attempt, so it does not ask again. */
      readonly alone?: boolean;
    }
);

/** Where a delivery stands. */
export interface Progress {
  readonly deliveryid: string;
  readonly state: DeliveryState;
  readonly action: Action | '';
  readonly externalid: string;
  /** The decision's reason, or the last failure. */
  readonly reason: string;
  /** It is not due yet. */
  readonly deferred?: boolean;
}

export function isFinished(state: DeliveryState): boolean {
  return state === 'done' || state === 'failed' || state === 'dropped';
}

/** Whether the delivery brings its event to an incident, rather than telling of a later change. */
export function announcesProblem(kind: DeliveryKind): boolean {
  return kind === 'problem' || kind === 'manual';
}

/** The reference that we leave in Remedy. It holds no character that is special in a qualification. */
export function markerOf(instance: string, ...identity: readonly string[]): string {
  return `ZR-${digest(instance, ...identity).slice(0, 20)}`;
}

export function laneOf(type: 'trigger' | 'incident' | 'key' | 'route' | 'audit', name: string): string {
  return digest(type, name);
}

export interface Attempt {
  readonly delivery: Delivery;
  readonly outcome: Outcome;
}

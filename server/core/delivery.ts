import { digest } from '../util/digest.js';
import type { Action } from './decision.js';
import type { EventKind, EventVariables } from './event.js';
import type { Incident } from './incident.js';
import type { StoredKey } from './key.js';
import type { Level } from './level.js';
import type { Setback, Trouble } from './trouble.js';

/** `audit` looks for a twin after a create was made again; `resolve` resolves an incident. */
export type DeliveryKind = EventKind | 'audit' | 'resolve';
/** A `held` delivery has left its lanes until Zabbix no longer holds its problem back. */
export type DeliveryState = 'waiting' | 'ready' | 'running' | 'held' | 'done' | 'failed' | 'dropped';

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
  /** For a delivery of `stillOpen`: what it is to do, and the line that goes before its notes. */
  readonly redelivery?: { readonly action: 'reopen' | 'create'; readonly preface: string };
  /** Set where the intake knows that there is nothing to do: why. */
  readonly needless?: string;
}

export interface NewDelivery extends Work {
  readonly key?: StoredKey;
  readonly alert?: { readonly alertid: string; readonly eventid: string; readonly clock: number };
  readonly due?: number;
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
  readonly place?: Place;
}

/** The incident on which a delivery waits for the next work note of `gather.every`. */
export interface Place {
  readonly number: string;
  /** `join` is a note that brings the problem there. As with `attach`, nobody in Remedy has heard of it yet. */
  readonly action: 'note' | 'join' | 'attach';
}

/** Whether the problem's ticket only holds this place, and stands or falls with the note that waits there. */
export function isArriving(place: { readonly action: string } | undefined): boolean {
  return place?.action === 'join' || place?.action === 'attach';
}

/** An incident's state at the time `at`, which is 0 for a state that was not read. */
export interface Observation extends Incident {
  readonly at: number;
}

/** What is stored when an event comes to belong to an incident. */
export interface TicketAttributes {
  /** It has made the incident. */
  readonly created?: boolean;
  readonly key?: StoredKey;
  readonly triggerKey?: string;
  readonly level?: Level;
  /** It is there by the flood rule. */
  readonly storm?: boolean;
  /** Its trigger takes the incident over from a deleted one. */
  readonly takesOver?: boolean;
  /** It leaves an incident that has ended, and no operator has asked for that. */
  readonly overturns?: boolean;
  /** The failed deliveries that were to give it an incident. */
  readonly settles?: readonly string[];
}

export interface Done {
  readonly state: 'done';
  readonly action: Action;
  readonly reason: string;
  /** The incident that was written to. */
  readonly number?: string;
  /** Present where the event now belongs to that incident. */
  readonly ticket?: TicketAttributes;
  readonly suppressedBy?: string;
  readonly followUp?: NewDelivery;
  /** For a create that counts towards the flood rule's limit: the hash of that limit. */
  readonly counted?: string;
}

/** How an attempt at a delivery ended. */
export type Outcome = {
  readonly trouble?: Trouble;
  /** What failed in this attempt. */
  readonly setback?: Setback;
  readonly uncertain?: OpenWrite;
  readonly reason?: string;
} & (
  | Done
  | { readonly state: 'failed' | 'held'; readonly reason: string }
  /** Without a reason, it only had to wait. With a `place`, its event belongs there, and only its note has to. */
  | { readonly state: 'again'; readonly due: number; readonly place?: Place; readonly ticket?: TicketAttributes }
);

/** Where a delivery stands. */
export interface Progress {
  readonly deliveryid: string;
  readonly state: DeliveryState;
  /** Before it has ended, these two are those of its place. */
  readonly action: Action | Place['action'] | '';
  readonly externalid: string;
  /** The decision's reason, or the last failure. */
  readonly reason: string;
  /** It is not due yet. */
  readonly deferred?: boolean;
}

export function isFinished(state: DeliveryState): boolean {
  return state !== 'waiting' && state !== 'ready' && state !== 'running';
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

export function deliveryIdsOf(attempts: readonly Attempt[]): string[] {
  return attempts.map(({ delivery }) => delivery.deliveryid);
}

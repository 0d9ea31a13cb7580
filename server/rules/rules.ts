import type { Flood } from '../core/flood.js';
import type { FieldValues } from '../core/incident.js';
import type { Route } from '../core/route.js';

/** Texts by variable name. An absent variable reads as empty. */
export type Variables = Readonly<Record<string, string>>;

/** The rules, applied to one event. */
export interface Evaluation {
  /** The given variables and those of the top-level expressions. */
  readonly variables: Variables;
  /** Whole, not cut. */
  readonly key: string;
  /** Absent without a flood rule. */
  readonly flood?: Flood;
  /** Every route in order, evaluated only as far as the caller goes. */
  routes(): Iterable<Route>;
  /** The defaults with the user's fields over them, or `only` those with these names. Nothing is cut. */
  fields(section: 'create' | 'update', only?: readonly string[]): FieldValues;
}

/** What to do to a problem in Zabbix. An empty message with nothing else means that nothing is done. */
export interface ZabbixUpdate {
  readonly message: string;
  readonly acknowledge: boolean;
  /** 0 to 5. */
  readonly severity?: number;
  readonly close: boolean;
}

export interface AutoResolve {
  /** How long every problem must have been recovered. */
  readonly holdMs: number;
  /** Whether incidents that the bridge did not create are resolved too. */
  readonly imported: boolean;
  /** Whether a problem whose monitoring has stopped counts as ended. */
  readonly stopped: boolean;
  /** Why the conditions spare this incident, if they do. */
  spares(incident: Variables): string | undefined;
  fields(incident: Variables): FieldValues;
}

/** What to do about a problem that is still open when its incident has ended. */
export interface StillOpen {
  readonly afterMs: number;
  /** `reopen` creates an incident where the old one is not Resolved. */
  readonly action: 'reopen' | 'create';
  /** Why the conditions spare this problem, if they do. */
  spares(event: Variables): string | undefined;
}

/** How one work note carries several events. */
export interface Gather {
  readonly bytes: number;
  /** An active incident gets at most one note in this time. */
  readonly everyMs?: number;
}

/** A field that the user configured, with those of its values that hold no variable. */
export interface ConfiguredField {
  readonly section: 'create' | 'update' | 'resolve';
  readonly name: string;
  readonly origin: string;
  readonly literals: readonly { readonly value: string; readonly origin: string }[];
}

/** A rule that loads, but cannot mean what was meant. */
export interface RuleWarning {
  /** File and line. */
  readonly origin: string;
  readonly message: string;
  /** Through it, a route suppresses every event that reaches it. */
  readonly suppressesAll?: boolean;
}

/** Loaded rules. Applying them throws a `RuleError` where an event's text defeats a rule. */
export interface Rules {
  /** How long after its resolution an incident is reopened: `Infinity` for always, 0 for never. */
  readonly reopenMs: number;
  readonly keyLength: number;
  readonly followsSeverity: boolean;
  readonly hasFloodRule: boolean;
  readonly hasAttachRoutes: boolean;
  /** Absent where it is turned off. */
  readonly gather?: Gather;
  readonly autoResolve?: AutoResolve;
  readonly stillOpen?: StillOpen;
  readonly configuredFields: readonly ConfiguredField[];
  /** The fields that have a value for some event, be it the user's or a default. */
  readonly filledFields: Readonly<Record<ConfiguredField['section'], readonly string[]>>;
  readonly warnings: readonly RuleWarning[];
  /** The further fields whose changes are told, by their keys in `Incident.fields`. */
  readonly watch: readonly string[];
  /** The keys of all fields that `updateZabbix` and `autoResolve` read. */
  readonly incidentFields: readonly string[];
  /** Which of the agents' work notes are told. */
  readonly workNotes: 'none' | 'public' | 'all';
  evaluate(event: Variables): Evaluation;
  updateZabbix(incident: Variables): ZabbixUpdate;
}

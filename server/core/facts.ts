// What is stored about problems and incidents. `delivery/facts.ts` loads it, and the functions in `answers` judge it.
import type { DeliveryKind, Progress } from './delivery.js';
import type { Level } from './level.js';

export interface EventRef {
  readonly eventid: string;
  readonly triggerid: string;
}

/** What the bridge has found out about a problem, beyond its alerts. */
export type Finding =
  /** Its monitoring has stopped, and its incident is being told. */
  | 'stopped'
  /** Its monitoring has stopped and resumed. */
  | 'resumed'
  /** It has recovered, and Zabbix has made no alert for that. */
  | 'ended'
  /** Zabbix's action may send no recovery for it, so the bridge has to. */
  | 'recoveryOwed'
  /** It has overturned the ending of an incident, or `stillOpen` has set out to. */
  | 'overturned'
  /** An agent's change waits to be told to it, which goes ahead of other problems' messages. */
  | 'urgent'
  /** An action should have sent it and has not; or no action was meant to. */
  | 'unsent'
  | 'notMeant'
  /** Its incident has been told of its cause's. */
  | 'symptom';

export interface ProblemFacts extends EventRef {
  /** Oldest first. */
  readonly tickets: readonly Ticket[];
  /** The incident of its trigger's newest ticket. */
  readonly lastOfTrigger?: string;
  /** For a trigger without tickets: the incident of a deleted trigger that had its name on its host. */
  readonly lastOfPredecessor?: string;
  readonly suppressedBy?: string;
  /** Oldest first, and without the work notes of its escalation steps. */
  readonly deliveries: readonly DeliveryFacts[];
  /** When each was found. */
  readonly findings: Readonly<Partial<Record<Finding, number>>>;
  /** Absent once Zabbix has purged the event. */
  readonly zabbix?: ZabbixFacts;
}

export interface Ticket {
  readonly number: string;
  readonly linkedAt: number;
  /** Whether this event created the incident. */
  readonly created: boolean;
}

export interface DeliveryFacts extends Progress {
  readonly kind: DeliveryKind;
  readonly acknowledgeid?: string;
  /** When Zabbix made its alert, or else when it was taken in. */
  readonly createdAt: number;
  /** When it ended, or is next tried. */
  readonly dueAt: number;
}

export interface ZabbixFacts {
  readonly severity: number;
  /** Whether it is an unrecovered problem of a trigger that is monitored. */
  readonly isOpen: boolean;
  readonly recoveryid?: string;
  /** Where a correlation rule has closed it: that rule, and the problem that set it off. */
  readonly correlation?: { readonly rule: string; readonly eventid: string };
  /** For one that has recovered: a later problem of its trigger that is still open. */
  readonly openSuccessor?: string;
  /** The earliest alerts of the problem and of its recovery, by any media. They are read only where they can matter. */
  readonly alertedAt?: number;
  readonly recoveryAlertedAt?: number;
  /** The time that the monitored machine gave the recovery. */
  readonly recoveryClock?: number;
  readonly isSuppressed: boolean;
  readonly isSymptom: boolean;
  readonly dependsOnProblem: boolean;
  /** What the actions that send to Remedy pause for: those that have sent this problem, and all of them. */
  readonly pauses?: Record<'ofSenders' | 'ofAll', readonly Pauses[]>;
  /** Stands for its trigger's name on its host. Absent once the trigger is deleted. */
  readonly triggerKey?: string;
}

export interface Pauses {
  readonly whileSuppressed: boolean;
  readonly forSymptoms: boolean;
}

/** What we last knew of an incident. */
export interface KnownIncident {
  readonly number: string;
  /** Empty for one that was adopted and has not been read yet. */
  readonly status: string;
  readonly assignee: string;
  readonly group: string;
  readonly imported: boolean;
  readonly createdAt: number;
  /** When it was last read; 0 if never. */
  readonly checkedAt: number;
  /** Set while it cannot be seen. */
  readonly absentSince?: number;
  /** Absent for one that has always been active. */
  readonly change?: StatusChange;
  /** The status that the bridge has set out to give it. That write cannot take effect later than `until`. */
  readonly intended?: { readonly status: string; readonly until: number };
  /** The flood rule has made it. */
  readonly isStorm: boolean;
  /** A trigger has taken it over from a deleted one. */
  readonly isTakenOver: boolean;
  /** What the problems on it have called for so far. */
  readonly levels: readonly Level[];
  /** With `gather.every`: when the work on our last note began and ended. */
  readonly lastNote?: { readonly began: number; readonly ended: number };
}

/** The last time that an incident was ended or reopened. That was between `after` and `before`. */
export interface StatusChange {
  readonly by: 'bridge' | 'person' | 'unknown';
  readonly after: number;
  readonly before: number;
}

/** Some problems, with the incidents that they and their triggers were linked to. */
export interface Facts {
  problem(event: EventRef): ProblemFacts;
  readonly incidents: ReadonlyMap<string, KnownIncident>;
}

/** Zabbix gives an event's ID out again once the newest events are purged, so the trigger is part of the key. */
export function eventKey({ eventid, triggerid }: EventRef): string {
  return `${eventid} ${triggerid}`;
}

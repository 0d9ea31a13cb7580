/** An incident as it was just read from Remedy. */
export interface Incident {
  readonly number: string;
  readonly status: string;
  readonly assignee: string;
  readonly group: string;
  /** Everything that was read, by SOAP element name, exactly as it came. `null` is nil. */
  readonly fields: Readonly<Record<string, string | null>>;
  /** Milliseconds since the epoch, where the reply holds the date. */
  readonly createdAt?: number;
  readonly resolvedAt?: number;
}

/** A work note as it was just read from Remedy. */
export interface WorkNote {
  /** Its incident's. */
  readonly number: string;
  /** Tells it from that incident's other notes. */
  readonly id: string;
  /** Empty where Remedy does not say. */
  readonly author: string;
  readonly summary: string;
  readonly text: string;
  /** When it was written, by Remedy's clock, where the reply says. */
  readonly at?: number;
}

/** A value to write to Remedy. */
export interface FieldValue {
  readonly value: string;
  /**
   * Where the user configured it, such as `rules.yaml:14`. A field with an origin must exist at the site;
   * one without is a default, and is left out where the site lacks it.
   */
  readonly origin?: string;
}

/** Values to write, by SOAP element name. */
export type FieldValues = Readonly<Record<string, FieldValue>>;

/** Together they name a support group, from the widest down. */
export const GROUP_FIELDS = ['Assigned_Support_Company', 'Assigned_Support_Organization', 'Assigned_Group'];

/** Our status for an incident that Remedy no longer has. */
export const DELETED = 'Deleted';
/** What a read shows of an incident that cannot be seen, until that is known to be a deletion. It is never stored. */
export const MISSING = 'Missing';
export const RESOLVED = 'Resolved';
/** The reason for which an incident is Pending once it has been filed as a duplicate of another. */
export const DUPLICATE = 'Pending Original Incident';
export const STOCK_STATUSES = ['New', 'Assigned', 'In Progress', 'Pending', RESOLVED, 'Closed', 'Cancelled', DELETED];

/** Whether an incident stays in this status for good. One that was taken as deleted may return. */
export function isClosed(status: string): boolean {
  return status === 'Closed' || status === 'Cancelled';
}

/** Whether an incident in this status can never be worked on again. */
export function isFinal(status: string): boolean {
  return isClosed(status) || status === DELETED;
}

/** Whether somebody is expected to work on an incident in this status. */
export function isActive(status: string): boolean {
  return !isFinal(status) && status !== RESOLVED;
}

/** The incident as it is after we have set its status. */
export function withStatus(incident: Incident, status: string): Incident {
  return { ...incident, status, resolvedAt: undefined, fields: { ...incident.fields, Status: status } };
}

/** An incident as rules see it. */
export function incidentVariables({ number, status, assignee, group, fields }: Incident): Record<string, string> {
  const texts = Object.entries(fields).map(([name, value]) => [name, value ?? ''] as const);
  return {
    ...Object.fromEntries(texts),
    Incident_Number: number,
    Status: status,
    Assignee: assignee,
    Assigned_Group: group,
  };
}

/** The same, where any field can also be read as `fields.<name>`. */
export function withOwnFields(variables: Readonly<Record<string, string>>): Record<string, string> {
  const own = Object.entries(variables).map(([name, value]) => [`fields.${name}`, value] as const);
  return { ...Object.fromEntries(own), ...variables };
}

/** An incident that we created, and when by our clock. */
export interface Creation {
  readonly number: string;
  readonly createdAt: number;
}

/** Incidents that we know cannot be seen, and it is too early to say that they are gone. */
export class OutOfSight extends Error {}

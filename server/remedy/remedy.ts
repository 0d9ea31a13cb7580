import type { DocumentCache } from '../core/documentCache.js';
import type { FieldValues, Incident, WorkNote } from '../core/incident.js';
import type { HttpReply, HttpRequest } from './http.js';

/** How to reach Remedy. */
export interface RemedyConnection {
  readonly url: string;
  readonly username: string;
  readonly password: string;
  /** AR's authentication string, such as a Windows domain. */
  readonly authentication?: string;
  /** For a gateway; sent with every request. */
  readonly headers?: Readonly<Record<string, string>>;
  /** `[http[s]://][user:password@]host[:port]`; empty for none. Proxy variables in the environment are ignored. */
  readonly proxy: string;
  /** The limit for each HTTP exchange. */
  readonly timeoutMs: number;
  readonly verifyTls: boolean;
  /** A private CA, in PEM. */
  readonly ca?: string;
  /** A client certificate and its key, in PEM. */
  readonly cert?: string;
  readonly key?: string;
  readonly keyPassphrase?: string;
  /** Without it: the specification's service where the site publishes it, else the stock one. */
  readonly createService?: string;
  /** The service that reads and modifies. Without it: the stock one. */
  readonly incidentService?: string;
  /** A folder of `<service>.wsdl` files to use instead of fetching them. */
  readonly wsdlDir?: string;
  /** The site's own word on error numbers, where it differs from ours. */
  readonly passingErrors?: readonly number[];
  readonly finalErrors?: readonly number[];
  /** Sees each exchange whole, secrets included. */
  readonly observe?: (request: HttpRequest, outcome: HttpReply | Error) => void;
}

/** What an adapter needs from the program around it. */
export interface AdapterServices {
  readonly cache: DocumentCache;
  warn(message: string): void;
}

/** The fields that an operation takes, by SOAP element name, each with its allowed values if it is an enumeration. */
export type FieldCatalog = ReadonlyMap<string, readonly string[] | undefined>;

/** How much text a field holds. */
export interface Length {
  readonly max: number;
  readonly unit: 'bytes' | 'characters';
}

/** What a service or a form asks of one field, beyond its allowed values. */
export interface Demand {
  /** The names that the field goes by in the rules; the usual one first. */
  readonly names: readonly string[];
  /** It must have a value, and has no default. The site's workflow may still give it one. */
  readonly required: boolean;
  readonly length?: Length;
}

/** What the site's Remedy offers. A catalog is absent where the server does not publish it. */
export interface Site {
  /** The create service or form in use. */
  readonly createTarget: string;
  readonly create?: FieldCatalog;
  readonly createDemands?: readonly Demand[];
  readonly modify?: FieldCatalog;
  readonly listsNotes: boolean;
}

/** Which work notes are wanted. Those of our own account never are. */
export interface NoteFilter {
  /** By Remedy's clock. */
  readonly since: number;
  readonly publicOnly: boolean;
}

export interface ListOptions {
  /** The keys of `Incident.fields` that the caller needs beyond the usual properties. Others may be left out. */
  readonly fields?: readonly string[];
  /** For `search`: how many matches to skip. */
  readonly start?: number;
  /** For `getMany`: a qualification that they must match too. */
  readonly condition?: string;
}

/** Runs at the last moment before a write is sent. What it throws stops the write and is passed on unchanged. */
export type WriteGuard = () => void;

/**
 * All that the bridge asks of Remedy. Every method fails with a `RemedyError`, and none retries a write.
 * A method makes its HTTP calls one after the other, so one running method is one call in flight.
 */
export interface Remedy {
  describe(): Promise<Site>;
  /** Returns the new incident's number. */
  create(fields: FieldValues, guard: WriteGuard): Promise<string>;
  /** `undefined` means that Remedy said that there is no such incident, and nothing else. */
  get(number: string): Promise<Incident | undefined>;
  /** Those of `numbers` that exist, at one call for each hundred. */
  getMany(numbers: readonly string[], options?: ListOptions): Promise<Incident[]>;
  /** The first `limit` incidents that match, in Remedy's order. */
  search(qualification: string, limit: number, options?: ListOptions): Promise<Incident[]>;
  /** The numbers of all incidents that match, by each marker in their notes. */
  markersIn(qualification: string): Promise<Map<string, string[]>>;
  /** Searches the text of every incident's notes for `marker`, which has only letters, digits and hyphens. */
  findByMarker(marker: string): Promise<Incident[]>;
  /**
   * Adds the work note in the `Work_Info_*` fields and sets any other field given; everything else stays as it is.
   * `incident` must come from a `get` made just before.
   */
  modify(incident: Incident, fields: FieldValues, guard: WriteGuard): Promise<void>;
  /** Whether other incidents wait as duplicates of this one. It is false where the API does not show that. */
  hasDuplicates(number: string): Promise<boolean>;
  /** Those of `markers` that the incident's work notes hold; `undefined` where the site cannot list work notes. */
  markersInNotes(number: string, markers: readonly string[]): Promise<string[] | undefined>;
  /** Others' work notes on these incidents, at one call for each hundred; `undefined` where the site cannot list them. */
  notesOf(numbers: readonly string[], filter: NoteFilter): Promise<WorkNote[] | undefined>;
  /** The incidents of the whole site that have such notes; `undefined` where it takes more than `limit` notes to say. */
  notedIncidents(filter: NoteFilter, limit: number): Promise<string[] | undefined>;

  close(): Promise<void>;
}

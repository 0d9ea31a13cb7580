import type { Lacks } from './soap/services.js';

/** What kind of site the simulator plays. */
export interface SimulatorOptions {
  host?: string;
  /** Any free one by default. */
  port?: number;
  username?: string;
  password?: string;
  /** The authentication string that a log-in must bring. */
  authentication?: string;
  /** Whether it demands a known customer and a whole support group or none, and routes. It changes further defaults. */
  stockSite?: boolean;
  /** Whether the specification's create service is published beside the stock one, and REST has its fields. */
  monitorService?: boolean;
  /** Elements that its web services do not take. */
  lacks?: Lacks;
  listsNotes?: boolean;
  /** Whether the REST API lists a form's fields; with a version, under that one alone. */
  listsFields?: boolean | 'v1' | 'v1.0';
  /** Whether the account may read people and support groups. */
  listsPeople?: boolean;
  /** Whether a REST create is answered as by AR System 9.0, without the new entry's values. */
  locationOnly?: boolean;
  /** How long a REST token lasts; an hour by default. */
  tokenMs?: number;
  /** After this many wrong passwords in a row the account is locked; never by default. */
  lockAfter?: number;
  /** With `clientCa`, a client must show a certificate that this CA has signed. */
  tls?: { cert: string; key: string; clientCa?: string };
  /** What a gateway before it demands of each request, by lower-case name. */
  headers?: Readonly<Record<string, string>>;
  /** Whether that gateway compresses every reply, asked or not. */
  gzip?: boolean;
  now?: () => number;
}

export const STOCK_SITE: SimulatorOptions = {
  monitorService: false,
  lacks: { create: ['Login_ID', 'Customer_Company'] },
  listsFields: 'v1.0',
  listsPeople: true,
};

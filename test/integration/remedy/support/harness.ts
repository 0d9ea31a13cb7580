import { expect } from 'chai';
import type { FieldValues } from '../../../../server/core/incident.js';
import {
  type Simulator,
  type SimulatorOptions,
  startSimulator,
} from '../../../../server/playground/simulator/simulator.js';
import type { AdapterServices, Remedy, RemedyConnection } from '../../../../server/remedy/remedy.js';
import { RemedyError } from '../../../../server/remedy/remedyError.js';
import { RestRemedy } from '../../../../server/remedy/rest/restRemedy.js';
import { SoapRemedy } from '../../../../server/remedy/soap/soapRemedy.js';

export interface Adapter {
  readonly name: string;
  url(simulator: Simulator): string;
  open(connection: RemedyConnection, services: AdapterServices, now: () => number): Remedy;
}

const SOAP: Adapter = {
  name: 'SOAP',
  url: (simulator) => simulator.url,
  open: (connection, services, now) => new SoapRemedy(connection, services, now),
};

export const REST: Adapter = {
  name: 'REST',
  url: (simulator) => simulator.origin,
  open: (connection, services, now) => new RestRemedy(connection, services, now),
};

const ADAPTERS = [SOAP, REST];

export const MARKER = 'ZR-0123456789abcdef0123';
export const unguarded = (): void => {};

/** A simulator and an adapter, new for each test of the suite that makes it. */
export class Harness {
  simulator!: Simulator;
  remedy!: Remedy;
  warnings: string[] = [];
  readonly documents = new Map<string, string>();
  /** The adapters' clock. */
  time = 0;
  private readonly cleanups: (() => Promise<unknown>)[] = [];

  constructor(readonly adapter: Adapter = SOAP) {
    beforeEach(() => {
      this.warnings = [];
      this.documents.clear();
      return this.start();
    });
    afterEach(async () => {
      for (const cleanup of this.cleanups.splice(0).reverse()) await cleanup();
    });
  }

  get desk() {
    return this.simulator.desk;
  }

  /** Goes on with another simulator, and an adapter for it. */
  async start(options?: SimulatorOptions): Promise<void> {
    const simulator = await startSimulator(options);
    this.afterwards(() => simulator.stop());
    this.simulator = simulator;
    this.remedy = this.connect();
  }

  /** Another adapter with the same cache, as after a restart. */
  connect(settings: Partial<RemedyConnection> = {}): Remedy {
    const { username, password } = this.simulator;
    const url = this.adapter.url(this.simulator);
    const remedy = this.adapter.open(
      { url, username, password, proxy: '', timeoutMs: 10_000, verifyTls: true, ...settings },
      {
        cache: {
          load: async (name) => this.documents.get(name),
          save: async (name, text) => void this.documents.set(name, text),
        },
        warn: (message) => this.warnings.push(message),
      },
      () => this.time,
    );
    this.afterwards(() => remedy.close());
    return remedy;
  }

  afterwards(cleanup: () => Promise<unknown>): void {
    this.cleanups.push(cleanup);
  }

  create(fields: Given = {}, remedy = this.remedy): Promise<string> {
    return remedy.create(incidentFields(fields), unguarded);
  }

  async note(number: string, fields: Given = {}, remedy = this.remedy): Promise<void> {
    await remedy.modify((await remedy.get(number))!, noteFields(fields), unguarded);
  }
}

/** Runs a suite against every adapter. */
export function contract(title: string, suite: (harness: Harness) => void): void {
  for (const adapter of ADAPTERS) describe(`Remedy over ${adapter.name}: ${title}`, () => suite(new Harness(adapter)));
}

/** A bare text is a default. */
type Given = Record<string, string | FieldValues[string]>;

function fieldValues(given: Given): FieldValues {
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => [name, typeof value === 'string' ? { value } : value]),
  );
}

/** Every field that the specification lists for a new incident. */
export function incidentFields(changes: Given = {}): FieldValues {
  return fieldValues({
    Action: 'CREATE',
    Assigned_Group: 'Control Center',
    CSC_INC: '',
    Customer_Company: 'Example Ltd',
    First_Name: '',
    HPD_CI: 'db-1',
    HPD_CI_ReconID: 'RE-17',
    Impact: '3-Moderate/Limited',
    Last_Name: '',
    Login_ID: 'monitoring',
    Notes: 'Less than 5% is free.',
    Reported_Source: 'Systems Management',
    Service_Class: 'Gold',
    Service_Type: 'Infrastructure Event',
    ServiceCI: 'Server & Storage',
    ServiceCI_ReconID: '',
    Status: 'New',
    Summary: 'Disk is full',
    Urgency: '3-Medium',
    ...changes,
  });
}

export function noteFields(changes: Given = {}): FieldValues {
  return fieldValues({
    Action: 'MODIFY',
    Work_Info_Summary: 'Disk has room again',
    Work_Info_Notes: '40% is free.',
    Work_Info_Type: 'General Information',
    Work_Info_Date: '2024-05-06T07:08:09.000Z',
    Work_Info_Source: 'Other',
    Work_Info_Locked: 'No',
    Work_Info_View_Access: 'Internal',
    ...changes,
  });
}

export const RESOLVE = { Status: 'Resolved', Status_Reason: 'Automated Resolution Reported', Resolution: 'Recovered.' };

/** The error of a call that must fail. `expected` is its kind and scope, such as `transient link`. */
export async function failure(call: Promise<unknown>, expected: string): Promise<RemedyError> {
  const error = await call.then(
    () => expect.fail('The call succeeded.'),
    (thrown: unknown) => thrown,
  );
  if (!(error instanceof RemedyError)) throw error;
  expect(`${error.failure.kind} ${error.failure.scope}`, error.message).to.equal(expected);
  return error;
}

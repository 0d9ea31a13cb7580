import { composeCreate, composeNote, composeReopen, isOfNote } from '../../core/compose.js';
import { markerOf } from '../../core/delivery.js';
import { incidentVariables, withOwnFields, type FieldValues, type Incident } from '../../core/incident.js';
import { variablesOf } from '../../delivery/steps/ruleEvaluation.js';
import { markerFields, markerWays, type MarkerSettings, type Way } from '../../remedy/markerWays.js';
import type { Remedy } from '../../remedy/remedy.js';
import { applyRules } from '../../rules/apply.js';
import { loadRules } from '../../rules/load.js';
import type { AutoResolve, Rules, Variables } from '../../rules/rules.js';
import { UserError } from '../../util/errors.js';

export const TEST_MARK = 'TEST, please ignore: ';
/** A server that is not set up for Unicode changes these. */
export const CHARACTERS = 'These characters should arrive whole: <&"> äß € Ж 日本';
const PURPOSE = 'This incident only tries out the link from Zabbix. Nothing is wrong, and it is ended within minutes.';
const UNGUARDED = (): void => undefined;

/** With the rules and Remedy's replies, this decides all that a trial does. It holds no secret. */
export interface TrialPlan {
  readonly settings: MarkerSettings & { readonly username: string };
  /** What is known of the made-up problem: its host, its severity and whom it is sent to. */
  readonly event: Variables;
  /** Makes this trial's markers differ from any other's. */
  readonly seed: string;
  readonly startedAt: number;
}

/** The trial's incident. It is written as a delivery would write it, under the site's rules. */
export class TestIncident {
  /** Empty until it has been created. */
  number = '';
  /** All that a search has found by its marker. More than one is a fault. */
  readonly found = new Set<string>();
  /** Best first. */
  readonly ways: readonly Way[];

  constructor(
    readonly remedy: Remedy,
    readonly rules: Rules,
    readonly plan: TrialPlan,
  ) {
    this.ways = markerWays(plan.settings, plan.settings.username);
  }

  /** The incident with this number, under these rules. */
  at(number: string, rules: Rules): TestIncident {
    return Object.assign(new TestIncident(this.remedy, rules, this.plan), { number });
  }

  /** The marker of the write with this name. */
  marker(write: string): string {
    return markerOf(this.plan.seed, write);
  }

  /** Marked as a test, whatever the rules make of its texts. */
  async fieldsToCreate(): Promise<FieldValues> {
    const subject = 'A trial of the link from Zabbix';
    const event = { ...this.plan.event, subject, title: subject, message: '', action: 'create', RL_STATUS: 'NEW' };
    const fields = await applyRules(() => this.rules.evaluate(event).fields('create'));
    const texts = {
      Summary: { value: TEST_MARK + (fields.Summary?.value ?? subject) },
      Notes: { value: [PURPOSE, CHARACTERS, fields.Notes?.value].filter(Boolean).join('\n\n') },
    };
    const marker = this.marker('create');
    return {
      ...composeCreate({ ...fields, ...texts }, marker, Date.now()),
      ...markerFields(this.plan.settings, marker),
    };
  }

  async create(fields: FieldValues): Promise<void> {
    this.number = await this.remedy.create(fields, UNGUARDED);
  }

  /** The incidents that this way finds by the create's marker. */
  async findBy(way: Way): Promise<string[]> {
    const marker = this.marker('create');
    const markers = await way.search(this.remedy, marker, { from: this.plan.startedAt, to: Date.now() });
    const numbers = markers.get(marker) ?? [];
    for (const number of numbers) this.found.add(number);
    return numbers;
  }

  async read(): Promise<Incident> {
    const incident = await this.remedy.get(this.number);
    if (incident) return incident;
    throw new UserError(
      `Remedy does not show ${this.number} to the account that created it. ` +
        "Give the account access to the customer's company and to the assigned group.",
    );
  }

  /** Adds the rules' work note, with `changes` over its fields. */
  note(write: string, changes: FieldValues = {}): Promise<Change> {
    return this.change(async (incident) => {
      const fields = { ...(await this.updateFields(incident, write, 'note')), ...changes };
      return composeNote(fields, this.marker(write), Date.now());
    });
  }

  reopen(): Promise<Change> {
    return this.change(async (incident) =>
      composeReopen(await this.updateFields(incident, 'reopen', 'reopen'), this.marker('reopen'), Date.now()),
    );
  }

  /** With the fields of the rules' `autoResolve`, or with its defaults. */
  resolve(write: string): Promise<Change> {
    const autoResolve = this.rules.autoResolve ?? defaultAutoResolve();
    return this.change(async (incident) => {
      const variables = { ...withOwnFields(incidentVariables(incident)), 'problems.stopped': 'false' };
      return composeNote(await applyRules(() => autoResolve.fields(variables)), this.marker(write), Date.now());
    });
  }

  private updateFields(incident: Incident, write: string, action: 'note' | 'reopen'): Promise<FieldValues> {
    const subject = `${TEST_MARK}${write}`;
    const event = {
      ...this.plan.event,
      ...variablesOf(incident),
      subject,
      message: PURPOSE,
      action,
      RL_STATUS: 'MODIFIED',
    };
    return applyRules(() => this.rules.evaluate(event).fields('update'));
  }

  private async change(fieldsFor: (incident: Incident) => Promise<FieldValues>): Promise<Change> {
    const before = await this.read();
    const fields = await fieldsFor(before);
    await this.remedy.modify(before, fields, UNGUARDED);
    return { before, set: Object.keys(fields).filter((name) => !isOfNote(name)), after: await this.read() };
  }
}

/** One write, between two reads. */
export interface Change {
  readonly before: Incident;
  /** The fields that it was meant to set. */
  readonly set: readonly string[];
  readonly after: Incident;
}

function defaultAutoResolve(): AutoResolve {
  return loadRules({ text: 'autoResolve: { after: 1m }', file: 'the defaults' }).autoResolve as AutoResolve;
}

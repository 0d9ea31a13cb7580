// What the rules make of one event. A delivery, its preview and `explain` all go by this.
import type { Action, Candidate } from '../core/decision.js';
import { announcesProblem, type Bond, type Links, type Outcome } from '../core/delivery.js';
import { PREFACE, RENEWAL, WARNING, type EventKind, type EventVariables } from '../core/event.js';
import { floodHash, stormBond, type Flood } from '../core/flood.js';
import { incidentVariables, isActive, withOwnFields, type FieldValues, type Incident } from '../core/incident.js';
import { storedKey } from '../core/key.js';
import { LEVEL_FIELDS, lift, type Level, type Scale } from '../core/level.js';
import { type Plan, type Situation } from '../core/plan.js';
import { applyEach, applyRules } from '../rules/apply.js';
import { attempt } from '../rules/expressions.js';
import { RuleError } from '../rules/ruleError.js';
import type { Evaluation, Rules } from '../rules/rules.js';
import { endedIncident } from '../rules/stillOpen.js';
import { INCIDENT } from '../rules/variables.js';

/** An event as it stands when its delivery runs. */
export interface PresentEvent {
  readonly kind: EventKind;
  readonly variables: EventVariables;
  readonly links: Links;
  /** For an update that changed the severity: the subject and message that a new incident would get. */
  readonly asProblem?: { readonly subject: string; readonly message: string };
}

/** An incident to write to. `scale` is absent where nothing is to be lifted. */
export interface Found {
  readonly incident: Incident;
  readonly scale?: Scale;
}

/** The fields for one write, with those among them that a lift has added. */
export interface Writing {
  readonly evaluation: Evaluation;
  readonly fields: FieldValues;
  readonly lifted: FieldValues;
}

/** Its methods apply rules, so a running bridge calls them through `applyRules`. */
export class Appraisal {
  /** `problem` also for an update whose rise in severity calls for an incident. */
  readonly kind: EventKind;
  /** For the key and the routes. */
  readonly evaluation: Evaluation;
  /** An operator has raised the severity of the problem, which is still open. */
  private readonly rose: boolean;
  private readonly severity: number;
  /** The variables for finding and creating an incident. A rise does that as the problem itself would. */
  private readonly ofProblem: EventVariables;

  constructor(
    readonly rules: Rules,
    readonly event: PresentEvent,
  ) {
    const { kind, variables, links, asProblem } = event;
    const old = Number(variables['update.oldNseverity'] || NaN);
    const isLinked = links.linked !== undefined;
    this.severity = Number(variables.nseverity ?? WARNING);
    const counts = rules.followsSeverity && variables['problem.open'] !== 'false';
    this.rose = counts && this.severity > old && (isLinked || this.severity >= WARNING);
    const callsForIncident = this.rose && this.severity >= WARNING && (old < WARNING || !isLinked);
    this.kind = kind === 'update' && callsForIncident ? 'problem' : kind;
    this.ofProblem = this.rose && kind === 'update' ? { ...variables, ...asProblem, state: 'problem' } : variables;
    this.evaluation = rules.evaluate({
      RL_STATUS: this.rlStatus(isLinked && !(RENEWAL in variables)),
      ...this.ofProblem,
    });
  }

  get reopenMs(): number {
    const renewal = this.event.variables[RENEWAL];
    if (renewal === undefined) return this.rules.reopenMs;
    return renewal === 'reopen' ? Infinity : 0;
  }

  get situation(): Situation {
    const { kind, severity, reopenMs, event } = this;
    // A route may have suppressed the problem for its old severity.
    const links = kind === event.kind ? event.links : { ...event.links, suppressedBy: undefined };
    const flood = (): Promise<Flood | undefined> => applyRules(() => this.evaluation.flood);
    return { kind, severity, links, reopenMs, flood, routes: applyEach(this.evaluation.routes()) };
  }

  /** Whether the event belongs to the incident that it is written to, also where no route has brought it there. */
  get belongs(): boolean {
    return announcesProblem(this.kind) || this.rose;
  }

  bond(): Bond {
    return {
      key: storedKey(this.evaluation.key, this.rules.keyLength),
      level: this.belongs ? this.level() : undefined,
      risen: this.kind !== this.event.kind,
    };
  }

  /** What is stored once the plan has been carried out. */
  outcomeOf({ action, reason, number, suppressedBy, flood }: Plan, own: Bond): Extract<Outcome, { state: 'done' }> {
    const done = { state: 'done', action, reason } as const;
    if (action === 'suppress') return { ...done, suppressedBy: this.kind === 'problem' ? suppressedBy : undefined };
    if (action === 'nothing') return done;

    const bond = flood ? stormBond(own, floodHash(flood)) : own;
    if (action === 'create') {
      return { ...done, number, ticket: { ...bond, created: true }, counted: this.rules.hasFloodRule };
    }

    const level = this.bringsLevel(action, number) ? bond.level : undefined;
    // A mere comment must not tie a problem to its trigger's last incident: the routes are still to have their say.
    const ticket = action === 'attach' || this.belongs ? { ...bond, level, created: false } : undefined;
    return { ...done, number, ticket };
  }

  /** For a delivery of `stillOpen`: why its problem's incident, as it is now, no longer calls for it. */
  whyNotRenew({ number, status }: Candidate): string | undefined {
    const { variables, links } = this.event;
    if (!(RENEWAL in variables) || number !== links.linked) return undefined;
    if (isActive(status)) return `${number} is ${status} again`;
    const spared = this.rules.stillOpen?.spares({ ...variables, ...endedIncident(number, status) });
    return spared && `stillOpen spares it: ${spared}`;
  }

  /** Whether this action brings the problem's severity to the incident anew, rather than telling of it again. */
  bringsLevel(action: Action, number: string | undefined): boolean {
    return this.belongs && (action === 'reopen' || this.rose || number !== this.event.links.linked);
  }

  creation(): Writing {
    const evaluation = this.creating();
    const fields = this.withPreface(evaluation.fields('create'), 'Notes');
    if (this.kind === this.event.kind || !this.event.asProblem) return { evaluation, fields, lifted: {} };
    // The problem's own message still names the old severity.
    const value = [fields.Notes?.value, this.event.variables.message].filter(Boolean).join('\n\n');
    return { evaluation, fields: { ...fields, Notes: { ...fields.Notes, value } }, lifted: {} };
  }

  /** A value that the rules set under `update` goes before a lift. */
  update(action: Action, { incident, scale }: Found): Writing {
    const { variables, links } = this.event;
    const isLinked = incident.number === links.linked;
    const evaluation = this.rules.evaluate({
      ...{ RL_STATUS: this.rlStatus(isLinked), ...variables, action },
      ...variablesOf(incident),
    });
    const own = this.withPreface(evaluation.fields('update'), 'Work_Info_Notes');
    const takesLift = action === 'reopen' || isActive(incident.status);
    const level = scale && takesLift && this.bringsLevel(action, incident.number) ? this.level() : undefined;
    // An operator's word counts although an agent has lowered what earlier problems called for.
    const lifts = scale && level ? lift(incident, level, this.rose ? { ...scale, earlier: [] } : scale) : {};
    const lifted = Object.fromEntries(Object.entries(lifts).filter(([name]) => !(name in own)));
    return { evaluation, fields: { ...own, ...lifted }, lifted };
  }

  private withPreface(fields: FieldValues, notes: string): FieldValues {
    const preface = this.event.variables[PREFACE];
    if (preface === undefined) return fields;
    const value = [preface, fields[notes]?.value].filter(Boolean).join('\n\n');
    return { ...fields, [notes]: { ...fields[notes], value } };
  }

  private creating(): Evaluation {
    return this.rules.evaluate({ RL_STATUS: this.rlStatus(false), ...this.ofProblem, action: 'create' });
  }

  /** A rule for new incidents that fails on this event is no reason to lose a work note. */
  private level(): Level | undefined {
    if (!this.rules.followsSeverity) return undefined;
    const fields = attempt(() => this.creating().fields('create', LEVEL_FIELDS));
    if (fields instanceof RuleError) return undefined;
    return { severity: this.severity, Impact: fields.Impact?.value, Urgency: fields.Urgency?.value };
  }

  /** NEW while an event comes to an incident, MODIFIED for whatever follows. */
  private rlStatus(isLinked: boolean): string {
    return !isLinked && announcesProblem(this.kind) ? 'NEW' : 'MODIFIED';
  }
}

/** The entries of a gathered note mostly see one and the same incident. */
const VARIABLES = new WeakMap<Incident, EventVariables>();

/** An incident as the rules for an event see it. */
export function variablesOf(incident: Incident): EventVariables {
  const known = VARIABLES.get(incident);
  if (known) return known;
  const all = Object.entries(withOwnFields(incidentVariables(incident)));
  const variables = Object.fromEntries(all.map(([name, value]) => [INCIDENT + name, value]));
  VARIABLES.set(incident, variables);
  return variables;
}

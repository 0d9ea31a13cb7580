// What the rules make of one event.
import { whyHeldBack } from '../../core/answers/heldBack.js';
import { incidentOf, lastIncidentOfTrigger } from '../../core/answers/incidentOf.js';
import { causeOf } from '../../core/answers/overturn.js';
import { isOver } from '../../core/answers/when.js';
import { withParagraphs } from '../../core/compose.js';
import type { Action, Candidate } from '../../core/decision.js';
import {
  announcesProblem,
  isArriving,
  type Delivery,
  type Outcome,
  type TicketAttributes,
} from '../../core/delivery.js';
import { WARNING, type EventKind, type EventVariables } from '../../core/event.js';
import type { DeliveryFacts } from '../../core/facts.js';
import { floodHash, inStorm, stormFields, type Flood } from '../../core/flood.js';
import { incidentVariables, isActive, withOwnFields, type FieldValues, type Incident } from '../../core/incident.js';
import { storedKey, triggerKey } from '../../core/key.js';
import { describeLift, LEVEL_FIELDS, lift, type Level } from '../../core/level.js';
import type { Plan, Situation } from '../../core/plan.js';
import { applyRules } from '../../rules/apply.js';
import { attempt } from '../../rules/expressions.js';
import { RuleError } from '../../rules/ruleError.js';
import type { Evaluation, Rules } from '../../rules/rules.js';
import { endedIncident } from '../../rules/stillOpen.js';
import { INCIDENT } from '../../rules/variables.js';
import { pluck } from '../../util/collections.js';
import { HOST_ID } from '../../zabbix/events.js';
import type { Draft, Entry } from './compose.js';
import type { Target } from './incidentReader.js';
import type { PresentEvent } from './present.js';

export class RuleEvaluation {
  /** `problem` also for an update whose rise in severity calls for an incident. */
  readonly kind: EventKind;
  /** For the key and the routes. */
  readonly evaluation: Evaluation;
  /** Whole, not cut. */
  key = '';
  private level?: Level;
  private flood?: Flood;
  private readonly linked?: string;
  /** An operator has raised the severity of the problem, which is still open. */
  private readonly rose: boolean;
  private readonly severity: number;
  /** The variables for finding and creating an incident. A rise does that as the problem itself would. */
  private readonly ofProblem: EventVariables;

  private constructor(
    readonly rules: Rules,
    readonly event: PresentEvent,
  ) {
    const { delivery, problem, variables, asProblem } = event;
    const { kind } = delivery;
    const old = Number(variables['update.oldNseverity'] || NaN);
    this.linked = incidentOf(problem);
    const isLinked = this.linked !== undefined;
    this.severity = Number(variables.nseverity ?? WARNING);
    const counts = rules.followsSeverity && variables['problem.open'] !== 'false';
    this.rose = counts && this.severity > old && (isLinked || this.severity >= WARNING);
    const callsForIncident = this.rose && this.severity >= WARNING && (old < WARNING || !isLinked);
    this.kind = kind === 'update' && callsForIncident ? 'problem' : kind;
    this.ofProblem = this.rose && kind === 'update' ? { ...variables, ...asProblem, state: 'problem' } : variables;
    this.evaluation = rules.evaluate({ RL_STATUS: this.rlStatus(isLinked && !delivery.redelivery), ...this.ofProblem });
  }

  static async of(rules: Rules, event: PresentEvent): Promise<RuleEvaluation> {
    const made = new RuleEvaluation(rules, event);
    // A rule for new incidents that fails on this event is no reason to lose a work note.
    [made.key, made.level, made.flood] = await applyRules(
      () =>
        [
          made.evaluation.key,
          made.belongs && rules.followsSeverity ? unlessFailing(() => made.levelOfCreate()) : undefined,
          made.kind === 'problem' ? unlessFailing(() => made.evaluation.flood) : undefined,
        ] as const,
    );
    return made;
  }

  /** Whether the event belongs to the incident that it is written to, also where no route has brought it there. */
  get belongs(): boolean {
    return announcesProblem(this.kind) || this.rose;
  }

  /** Whether it uses up its problem's one turn if it reopens or replaces that problem's incident. */
  get overturns(): boolean {
    return this.kind === 'problem' && this.linked !== undefined;
  }

  situation(now: number): Situation {
    const { kind, linked, rules } = this;
    const { delivery, problem } = this.event;
    const { place, redelivery, lanes } = delivery;
    const reopenMs = redelivery ? { reopen: Infinity, create: 0 }[redelivery.action] : rules.reopenMs;
    return {
      kind,
      // `stillOpen` acts only on problems that call for an incident, as one below Warning does once an operator has asked.
      severity: redelivery ? Math.max(this.severity, WARNING) : this.severity,
      now,
      linked,
      lanes,
      reopenMs,
      last: lastIncidentOfTrigger(problem),
      // A route may have suppressed the problem for its old severity.
      suppressedBy: kind === delivery.kind ? problem.suppressedBy : undefined,
      heldBack: whyHeldBack(problem),
      isOver: isOver(problem),
      causes: { own: causeOf(delivery, problem, true, now), other: causeOf(delivery, problem, false, now) },
      // The problem may have moved on to another incident meanwhile.
      place: isArriving(place) || (linked ?? place?.number) === place?.number ? place : undefined,
      routes: () => this.evaluation.routes(),
      flood: () => this.evaluation.flood,
      whyNeedless: (own) => this.whyNotRedeliver(own),
    };
  }

  /** What is stored once the plan has been carried out. */
  outcomeOf({ action, reason, number, suppressedBy, flood, storm = flood && floodHash(flood) }: Plan): Outcome {
    if (action === 'hold' || action === 'fail') return { state: action === 'hold' ? 'held' : 'failed', reason };
    const done = { state: 'done', action, reason, number } as const;
    if (action === 'suppress') return { ...done, suppressedBy: this.kind === 'problem' ? suppressedBy : undefined };
    // A mere comment must not tie a problem to its trigger's last incident: the routes are still to have their say.
    if (action === 'nothing' || (action === 'note' && !this.belongs)) return done;

    const own = this.ticketOn(action, number);
    const ticket = storm ? inStorm(own, storm) : own;
    // An incident that is found by its marker was counted when its create was sent.
    const counts = action === 'create' && !storm && number === undefined;
    return { ...done, ticket, counted: counts && this.flood ? floodHash(this.flood) : undefined };
  }

  /** Without `lifts`, the incident's impact and urgency stay. */
  entry(plan: Plan, lifts = this.belongs && !isTurnedDown(this.event.delivery)): Entry {
    const draft = (target: Target | undefined): Draft => {
      const {
        evaluation,
        fields,
        lifted = {},
      } = target ? this.update(plan.action, target, lifts) : this.creation(plan.flood);
      // A site may keep impact and urgency to its agents.
      const unlifted = (refusal: string): Entry =>
        this.entry({ ...plan, reason: `${plan.reason}; its impact and urgency stay: ${refusal}` }, false);
      return {
        evaluation,
        fields,
        outcome: this.outcomeOf({ ...plan, reason: plan.reason + describeLift(lifted) }),
        ifRefused: Object.keys(lifted).length > 0 ? unlifted : undefined,
      };
    };
    return { delivery: this.event.delivery, plan, lifts, draft, source: this };
  }

  private ticketOn(action: Action, number: string | undefined): TicketAttributes {
    const { delivery, problem } = this.event;
    const { variables } = delivery;
    const bringsLevel = action === 'create' || this.bringsLevel(action, number);
    const isToOpen = ({ kind }: DeliveryFacts): boolean =>
      announcesProblem(kind) || (kind === 'update' && !this.linked);
    const opens = action === 'reopen' || number !== this.linked || delivery.kind === 'manual';
    const stuck = problem.deliveries.filter(({ state }) => state === 'failed' || state === 'held').filter(isToOpen);
    return {
      created: action === 'create',
      key: storedKey(this.key, this.rules.keyLength),
      // The trigger may have been deleted already. Without macros, its name is the problem's.
      triggerKey: problem.zabbix?.triggerKey ?? triggerKey(variables[HOST_ID] ?? '', variables.title ?? ''),
      level: bringsLevel ? this.level : undefined,
      takesOver: number !== undefined && number === problem.lastOfPredecessor,
      overturns: this.overturns,
      settles: this.belongs && opens ? pluck(stuck, 'deliveryid') : [],
    };
  }

  /** For a delivery of `stillOpen`: why its problem's incident, as it is now, no longer calls for it. */
  private whyNotRedeliver({ number, status }: Candidate): string | undefined {
    const { variables, delivery } = this.event;
    if (!delivery.redelivery) return undefined;
    if (isActive(status)) return `${number} is ${status} again`;
    const spared = this.rules.stillOpen?.spares({ ...variables, ...endedIncident(number, status) });
    return spared && `stillOpen spares it: ${spared}`;
  }

  /** Whether this action brings the problem's severity to the incident anew, rather than telling of it again. */
  private bringsLevel(action: Plan['action'], number: string | undefined): boolean {
    return this.belongs && (action === 'reopen' || this.rose || number !== this.linked);
  }

  private creation(flood: Flood | undefined): Fields {
    const { delivery, variables } = this.event;
    const evaluation = this.creating();
    // The problem's own message still names the old severity.
    const rise = this.kind !== delivery.kind && this.event.asProblem ? variables.message : undefined;
    const fields = withParagraphs(evaluation.fields('create'), 'Notes', delivery.redelivery?.preface, rise);
    return { evaluation, fields: flood ? stormFields(fields, flood) : fields };
  }

  /** A value that the rules set under `update` goes before a lift. */
  private update(action: Plan['action'], { incident, scale }: Target, lifts: boolean): Fields {
    const { variables, delivery, postscript } = this.event;
    const RL_STATUS = this.rlStatus(incident.number === this.linked);
    const evaluation = this.rules.evaluate({ RL_STATUS, ...variables, action, ...variablesOf(incident) });
    const own = withParagraphs(
      evaluation.fields('update'),
      'Work_Info_Notes',
      delivery.redelivery?.preface,
      postscript,
    );
    const takesLift = lifts && (action === 'reopen' || isActive(incident.status));
    const level = takesLift && this.bringsLevel(action, incident.number) ? this.level : undefined;
    // An operator's word counts although an agent has lowered what earlier problems called for.
    const raised = level ? lift(incident, level, this.rose ? { ...scale, earlier: [] } : scale) : {};
    const lifted = Object.fromEntries(Object.entries(raised).filter(([name]) => !(name in own)));
    return { evaluation, fields: { ...own, ...lifted }, lifted };
  }

  private creating(): Evaluation {
    return this.rules.evaluate({ RL_STATUS: this.rlStatus(false), ...this.ofProblem, action: 'create' });
  }

  private levelOfCreate(): Level {
    const { Impact, Urgency } = this.creating().fields('create', LEVEL_FIELDS);
    return { severity: this.severity, Impact: Impact?.value, Urgency: Urgency?.value };
  }

  /** NEW while an event comes to an incident, MODIFIED for whatever follows. */
  private rlStatus(isLinked: boolean): string {
    return !isLinked && announcesProblem(this.kind) ? 'NEW' : 'MODIFIED';
  }
}

/** The fields for one write, with those among them that a lift has added. */
interface Fields {
  readonly evaluation: Evaluation;
  readonly fields: FieldValues;
  readonly lifted?: FieldValues;
}

function unlessFailing<T>(work: () => T): T | undefined {
  const result = attempt(work);
  return result instanceof RuleError ? undefined : result;
}

/** Where Remedy keeps turning this write down and takes others, the lift may be why. */
function isTurnedDown({ uncertain, trouble }: Delivery): boolean {
  return uncertain?.refused === true && trouble?.standing === 'own';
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

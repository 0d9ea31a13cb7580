// The step "decide", for each delivery of a claim in turn.
import { incidentOf } from '../../core/answers/incidentOf.js';
import { ECHO, hasUpdate } from '../../core/decision.js';
import { isArriving, type Attempt, type Delivery, type Outcome } from '../../core/delivery.js';
import type { ProblemFacts } from '../../core/facts.js';
import { Claim } from '../claim.js';
import type { DeliveryContext } from '../facts.js';
import type { Entry } from './compose.js';
import { checkForDuplicate } from './duplicateCheck.js';
import { logStop } from './failure.js';
import { IncidentLookup, type TriedRoute } from './incidentLookup.js';
import { IncidentReader } from './incidentReader.js';
import { nextNoteDue, waitForNote } from './period.js';
import { presentEvent, type PresentEvent } from './present.js';
import { decideResolution } from './resolve.js';
import { RuleEvaluation } from './ruleEvaluation.js';
import { EarlierWrites } from './writeInDoubt.js';

/** What has been decided by then is written first. Routes that ask Remedy can make each decision take its time. */
const DECIDING_MS = 3000;

/** It has something to write, or it is over for now, or it goes back to the queue until it is first in its lanes. */
export type Decided = Entry | Outcome | 'give way';

/** Takes what `explain` shows. */
export interface Trace {
  evaluation?: RuleEvaluation;
  routes?: readonly TriedRoute[];
}

/** The first delivery may do anything. The others only share its work note, or have nothing to write. */
export async function decideInOrder(
  claim: Claim,
  facts: DeliveryContext,
  incidents: IncidentReader,
  trace: Trace = {},
): Promise<{ attempts: Attempt[]; entries: readonly Entry[] }> {
  const decider = new Decider(claim, facts, incidents, trace);
  const attempts: Attempt[] = [];
  const entries: Entry[] = [];
  const until = performance.now() + DECIDING_MS;
  if (claim.batch) await incidents.known(claim.batch.number);

  for (const delivery of claim.deliveries) {
    const isFirst = delivery === claim.first;
    const decided = await decider.decide(delivery).catch((error: unknown) => {
      if (isFirst) throw error;
      // Those before it are written all the same. It meets this failure again when it is the first.
      logStop(claim, error);
      return 'give way' as const;
    });
    if (decided === 'give way') break;
    const fits = fitsBatch(claim, decided);
    if (!fits && !isFirst) break;
    if ('plan' in decided) entries.push(decided);
    else attempts.push({ delivery, outcome: decided });
    if (!fits || performance.now() > until) break;
  }
  return { attempts, entries };
}

function fitsBatch({ batch }: Claim, decided: Entry | Outcome): boolean {
  if ('state' in decided) return decided.state === 'done' && (!decided.ticket || decided.number === batch?.number);
  const { action, number } = decided.plan;
  return (action === 'note' || action === 'attach') && number === batch?.number;
}

class Decider {
  private readonly earlier: EarlierWrites;
  private readonly lookup: IncidentLookup;
  /** What the deliveries before the present one are about to store. */
  private readonly joined = { events: new Set<string>(), triggers: new Set<string>() };
  private readonly suppressed = new Map<string, string>();
  private readonly updates = new Set<string | undefined>();

  constructor(
    private readonly claim: Claim,
    private readonly facts: DeliveryContext,
    private readonly incidents: IncidentReader,
    private readonly trace: Trace,
  ) {
    this.earlier = new EarlierWrites(claim);
    this.lookup = new IncidentLookup(claim, incidents, this.earlier);
  }

  async decide(delivery: Delivery): Promise<Decided> {
    const { claim, earlier } = this;
    const { kind, acknowledgeid, trouble } = delivery;
    const problem = this.problemOf(delivery);
    if (kind === 'audit') return checkForDuplicate(claim, incidentOf(problem));
    if (kind === 'resolve')
      return (await earlier.lookForOpenWrite(delivery)) ?? decideResolution(claim, this.incidents);
    if (delivery !== claim.first && (trouble?.doubted || this.updates.has(acknowledgeid))) return 'give way';

    const event = await presentEvent(claim.parts, delivery as PresentEvent['delivery'], problem);
    if (event === 'later') return { state: 'again', due: claim.parts.database.now() + 500 };
    const evaluation = await RuleEvaluation.of(claim.parts.rules, event);
    this.trace.evaluation = evaluation;
    const decided =
      (await earlier.lookForOpenWrite(delivery, evaluation)) ??
      this.needless(delivery, problem) ??
      (await earlier.lookForForgottenCreate(delivery, evaluation)) ??
      (await this.decideByRules(delivery, evaluation));
    if (decided !== 'give way')
      this.remember(delivery, 'plan' in decided ? evaluation.outcomeOf(decided.plan) : decided);
    return decided;
  }

  private async decideByRules(delivery: Delivery, evaluation: RuleEvaluation): Promise<Decided> {
    const { claim } = this;
    const isFirst = delivery === claim.first;
    const routes: TriedRoute[] = [];
    this.trace.routes = routes;
    const plan = await this.lookup.planFor(delivery, evaluation, routes);
    if (plan === 'give way') return plan;
    const outcome = evaluation.outcomeOf(plan);
    if (plan.isWritten || outcome.state !== 'done') return outcome;
    if (plan.action === 'create') return evaluation.entry(plan);
    if (plan.number === undefined) {
      // A search does not show the tickets that this claim is about to make.
      const mayBeWrong = this.joined.events.size > 0 && routes.some(({ route }) => route.type === 'attach');
      return mayBeWrong ? 'give way' : outcome;
    }
    if (plan.action === 'note' && this.isTold(evaluation.event, plan.number))
      return { ...outcome, reason: hasUpdate(plan.number) };

    const due =
      isFirst && plan.action !== 'reopen' ? nextNoteDue(claim, await this.incidents.known(plan.number)) : undefined;
    return due === undefined ? evaluation.entry(plan) : waitForNote(evaluation, outcome, plan.number, due);
  }

  private needless(delivery: Delivery, { zabbix }: ProblemFacts): Outcome | undefined {
    const isOver = delivery.redelivery && !zabbix?.isOpen;
    const reason =
      delivery.needless ?? (isOver ? 'The problem is no longer open' : this.facts.isEcho(delivery) && ECHO);
    return reason ? { state: 'done', action: 'nothing', reason } : undefined;
  }

  /** Whether another delivery has told the incident of the same update in Zabbix. */
  private isTold({ delivery: { kind, acknowledgeid }, problem }: PresentEvent, number: string): boolean {
    // Under that setting, only a request itself has the operator's words.
    if (kind === 'manual' && this.claim.parts.config.delivery.operatorWords === 'ticked') return false;
    const sameUpdate = problem.deliveries.filter((other) => acknowledgeid && other.acknowledgeid === acknowledgeid);
    return sameUpdate.some(({ state, externalid }) => state === 'done' && externalid === number);
  }

  /** Its problem, as the deliveries before it leave that. */
  private problemOf(delivery: Delivery): ProblemFacts {
    const { eventid, triggerid, place } = delivery;
    const problem = this.facts.problem(delivery);
    const number = this.claim.batch?.number ?? '';
    // The ticket that only holds this delivery's place is for this delivery to bring about.
    const isItsOwn = isArriving(place) && place?.number === incidentOf(problem);
    const tickets = isItsOwn ? problem.tickets.slice(0, -1) : problem.tickets;
    return {
      ...problem,
      tickets: this.joined.events.has(eventid)
        ? [...tickets, { number, linkedAt: this.claim.startedAt, created: false }]
        : tickets,
      lastOfTrigger: this.joined.triggers.has(triggerid) ? number : problem.lastOfTrigger,
      suppressedBy: this.suppressed.get(eventid) ?? problem.suppressedBy,
    };
  }

  private remember({ eventid, triggerid, acknowledgeid }: Delivery, outcome: Outcome): void {
    if (outcome.state !== 'done') return;
    if (acknowledgeid !== undefined) this.updates.add(acknowledgeid);
    if (outcome.suppressedBy !== undefined) this.suppressed.set(eventid, outcome.suppressedBy);
    if (!outcome.ticket) return;
    this.joined.events.add(eventid);
    this.joined.triggers.add(triggerid);
  }
}

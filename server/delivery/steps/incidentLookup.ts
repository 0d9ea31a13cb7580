// The step "find the incident": it looks up what the plan asks for, until there is a plan.
import { laneOf, type Delivery } from '../../core/delivery.js';
import { floodHash, type Flood } from '../../core/flood.js';
import { isActive, isClosed } from '../../core/incident.js';
import { isNeed, plan, type Found, type Knowledge, type Need, type Plan } from '../../core/plan.js';
import { laneOfQualifier, type AttachRoute, type Route } from '../../core/route.js';
import { applyRules } from '../../rules/apply.js';
import { deliveriesBefore, type Source } from '../../store/candidates.js';
import { isFlooded, noteCreates } from '../../store/creations.js';
import { unique } from '../../util/collections.js';
import { Claim } from '../claim.js';
import { IncidentReader } from './incidentReader.js';
import { nextNoteDue } from './period.js';
import { findIncidents, sourcesNamedBy } from './routeSearch.js';
import { RuleEvaluation } from './ruleEvaluation.js';
import { EarlierWrites } from './writeInDoubt.js';

export interface TriedRoute {
  readonly route: Route;
  readonly result: string;
}

export class IncidentLookup {
  /** By lane. The deliveries of a batch mostly ask the same. */
  private readonly searches = new Map<string, { endedSince: number; found: readonly Found[] }>();
  private readonly admissions = new Map<string, boolean>();
  private earlierDeliveries?: Promise<Source[]>;

  constructor(
    private readonly claim: Claim,
    private readonly incidents: IncidentReader,
    private readonly earlier: EarlierWrites,
  ) {}

  /** Fills `routes` with those that were tried. */
  async planFor(delivery: Delivery, evaluation: RuleEvaluation, routes: TriedRoute[]): Promise<Plan | 'give way'> {
    const { claim, incidents } = this;
    const isFirst = delivery === claim.first;
    // The rules may have changed since the delivery took its lanes.
    const keyLanes = isFirst && !delivery.place && evaluation.key !== '' ? [laneOf('key', evaluation.key)] : [];
    if (!(await claim.reserve(keyLanes))) return 'give way';

    const situation = evaluation.situation(claim.parts.database.now());
    const found = new Map<string, readonly Found[]>();
    const knowledge: Knowledge = {
      found: ({ qualifier }) => found.get(laneOfQualifier(qualifier)),
      incident: (number) => incidents.states.get(number),
      date: (number, time) => incidents.dates.get(`${number} ${time}`),
      admits: ({ by }) => this.admissions.get(by),
      isStorm: (number) => incidents.isStorm(number),
    };
    for (;;) {
      const written = this.earlier.forgottenNoteOf(delivery);
      if (written) return written;
      const step = await applyRules(() => {
        routes.length = 0;
        return plan(situation, knowledge, (route, result) => routes.push({ route, result }));
      });
      if (leavesPlace(delivery, step)) {
        if (isFirst) await claim.reserve([laneOf('trigger', delivery.triggerid)]);
        return 'give way';
      }
      if (!isNeed(step)) return step;

      if (step.need === 'date') await incidents.askDate(step.number, step.time);
      else if (step.need === 'admission') this.admissions.set(step.flood.by, await this.admit(delivery, step.flood));
      else if (step.need === 'read') {
        if (!(await this.read(delivery, step.number, step.others, evaluation.belongs))) return 'give way';
      } else {
        const result = await (isFirst ? this.search(step.route, step.endedSince) : this.searchBehind(delivery, step));
        if (!result) return 'give way';
        found.set(laneOfQualifier(step.route.qualifier), result);
      }
    }
  }

  /** Returns false where the delivery has to give way. */
  private async read(delivery: Delivery, number: string, others: readonly string[], lifts: boolean): Promise<boolean> {
    const { claim, incidents } = this;
    const isOfBatch = number === claim.batch?.number;
    if (delivery !== claim.first && !isOfBatch) {
      await incidents.readEnded([number, ...incidents.unread()]);
      return incidents.states.has(number);
    }
    const isPaced = claim.parts.rules.gather?.everyMs !== undefined;
    if (isPaced && nextNoteDue(claim, await incidents.known(number)) !== undefined) return incidents.trust(number);

    if (!(await incidents.reserve(number))) return false;
    const status = (await incidents.known(number))?.status ?? '';
    if (isClosed(status)) incidents.trust(number);
    else {
      await this.earlier.listForgottenNotes(number);
      // A batch is decided on what is stored. The read before each note shows whether that still holds.
      if (isOfBatch && status !== '' && isActive(status)) incidents.trust(number);
      else await incidents.read(number, lifts);
    }
    if (!isActive(incidents.states.get(number)?.status ?? '')) await incidents.readEnded(others);
    return true;
  }

  private async search(route: AttachRoute, endedSince: number): Promise<readonly Found[] | undefined> {
    const { claim } = this;
    claim.incident = undefined;
    const sources = await this.sourcesBefore(claim.first, route);
    const lanes = unique(sources.map(({ triggerid }) => laneOf('trigger', triggerid)));
    // The lane of a route that names an incident is that incident's, and is taken before the read.
    if (route.qualifier.type !== 'toDestID') lanes.push(laneOfQualifier(route.qualifier));
    return (await claim.reserve(lanes)) ? this.find(route, endedSince) : undefined;
  }

  /** For a delivery that is not the first of its batch, and so cannot take further lanes. */
  private async searchBehind(
    delivery: Delivery,
    { route, endedSince }: { route: AttachRoute; endedSince: number },
  ): Promise<readonly Found[] | undefined> {
    const lane = laneOfQualifier(route.qualifier);
    const leadsToBatch = (found: readonly Found[]): boolean => found[0]?.number === this.claim.batch?.number;
    const last = this.searches.get(lane);
    const found =
      last && (leadsToBatch(last.found) || last.endedSince <= endedSince)
        ? last.found
        : await this.find(route, endedSince);
    if (leadsToBatch(found)) return found;
    // Another delivery may be about to make the incident that it looks for.
    return delivery.lanes.includes(lane) && (await this.sourcesBefore(delivery, route)).length === 0
      ? found
      : undefined;
  }

  private async find(route: AttachRoute, endedSince: number): Promise<readonly Found[]> {
    const found = await findIncidents(this.claim.parts, route, this.claim.remedy, endedSince);
    this.searches.set(laneOfQualifier(route.qualifier), { endedSince, found });
    return found;
  }

  private sourcesBefore({ deliveryid }: Delivery, { qualifier }: AttachRoute): Promise<Source[]> {
    const { parts, deliveries } = this.claim;
    return sourcesNamedBy(qualifier, async () => {
      this.earlierDeliveries ??= deliveriesBefore(parts.database, deliveries.at(-1)?.deliveryid ?? deliveryid);
      return (await this.earlierDeliveries).filter((source) => BigInt(source.deliveryid) < BigInt(deliveryid));
    });
  }

  /** Counts the create, unless the limit is reached. Each attempt asks anew, so an outage saves up no creates. */
  private async admit(delivery: Delivery, flood: Flood): Promise<boolean> {
    const { claim } = this;
    const { deliveryid } = delivery;
    if (await isFlooded(claim.parts.database, flood, deliveryid)) return false;
    if (claim.isPreview || delivery !== claim.first) return true;
    claim.releaseSlot();
    return claim.parts.database.exclusive(async (tx) => {
      if (await isFlooded(tx, flood, deliveryid)) return false;
      await noteCreates(tx, [{ deliveryid, hash: floodHash(flood) }]);
      return true;
    });
  }
}

/** A delivery that waits for a work note has left its trigger's lane. To go elsewhere, it first takes that place again. */
function leavesPlace({ place, lanes, triggerid }: Delivery, step: Plan | Need): boolean {
  const stays = 'number' in step && step.number === place?.number;
  return place !== undefined && !stays && !lanes.includes(laneOf('trigger', triggerid));
}

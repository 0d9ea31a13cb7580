import { incidentOf } from '../core/answers/incidentOf.js';
import { laneOf, type NewDelivery, type Progress } from '../core/delivery.js';
import { storedKey } from '../core/key.js';
import { laneOfQualifier } from '../core/route.js';
import { DatabaseError, type Sql } from '../database/database.js';
import type { Uses } from '../delivery/parts.js';
import { applyRules } from '../rules/apply.js';
import type { Evaluation, Rules } from '../rules/rules.js';
import { enqueue, pack, type PackedDelivery } from '../store/enqueue.js';
import { lastOfTriggers, ticketsOf } from '../store/tickets.js';
import { unique } from '../util/collections.js';
import { UserError } from '../util/errors.js';
import { paced } from '../util/pace.js';

type Parts = Uses<'database' | 'rules' | 'settings'>;

/** What one transaction takes in: so many characters, or what could be prepared in this time. */
const PORTION = { characters: 500_000, ms: 250 };

/** Queues deliveries in order, a portion at a time. Returns the progress of all, by marker. */
export async function submit(parts: Parts, deliveries: readonly NewDelivery[]): Promise<Map<string, Progress>> {
  const stored = new Map<string, Progress>();
  for (let next = 0; next < deliveries.length;) {
    const portion: PackedDelivery[] = [];
    const until = performance.now() + PORTION.ms;
    let characters = 0;
    for (const delivery of deliveries.slice(next)) {
      const placed = await withLanesOfRules(parts, delivery);
      const packed = await paced(() => pack(placed));
      portion.push(packed);
      characters += packed.json.length;
      if (characters > PORTION.characters || performance.now() > until) break;
    }
    const queued = await parts.database.exclusive(async (tx) =>
      enqueue(tx, await withIncidentLanes(tx, parts.rules, portion)),
    );
    for (const [marker, progress] of queued) stored.set(marker, progress);
    next += portion.length;
  }
  return stored;
}

/** With `gather.every`, a delivery joins its incident's lane only once it is decided: others wait there for minutes. */
async function withIncidentLanes(sql: Sql, { gather }: Rules, deliveries: PackedDelivery[]): Promise<PackedDelivery[]> {
  if (gather?.everyMs) return deliveries;
  const tickets = await ticketsOf(sql, deliveries);
  const lastOf = await lastOfTriggers(sql, deliveries);
  return deliveries.map((delivery) => {
    const number = incidentOf({ tickets: tickets(delivery) }) ?? lastOf.get(delivery.triggerid);
    return number ? { ...delivery, lanes: unique([...delivery.lanes, laneOf('incident', number)]) } : delivery;
  });
}

async function withLanesOfRules({ rules, settings }: Parts, delivery: NewDelivery): Promise<NewDelivery> {
  try {
    const variables = await settings.complete(delivery.variables);
    const evaluation = rules.evaluate({ ...variables, RL_STATUS: 'NEW', 'problem.open': 'true' });
    return await applyRules(() => ({
      ...delivery,
      key: storedKey(evaluation.key, rules.keyLength),
      lanes: unique([...delivery.lanes, ...lanesOf(evaluation, rules)]),
    }));
  } catch (error) {
    // The delivery meets the same mistake when it runs, and fails there in the open.
    if (error instanceof UserError && !(error instanceof DatabaseError)) return delivery;
    throw error;
  }
}

/** The lanes that keep events in order which the rules may bring to one incident. */
function lanesOf(evaluation: Evaluation, { gather }: Rules): string[] {
  const lanes = evaluation.key === '' ? [] : [laneOf('key', evaluation.key)];
  for (const route of evaluation.routes()) {
    if (route.type === 'suppress') break;
    if (route.type !== 'attach' || route.qualifier.value === '') continue;
    if (route.qualifier.type !== 'toDestID' || !gather?.everyMs) lanes.push(laneOfQualifier(route.qualifier));
  }
  return lanes;
}

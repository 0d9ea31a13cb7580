// Tells incidents what Zabbix leaves unsaid about the end of a problem. Each function returns how many it has queued.
import { incidentOf } from '../../core/answers/incidentOf.js';
import { endOf } from '../../core/answers/when.js';
import type { NewDelivery } from '../../core/delivery.js';
import type { ProblemFacts } from '../../core/facts.js';
import { loadFacts } from '../../delivery/facts.js';
import { forgetFindings, noteFindings } from '../../store/findings.js';
import { newlyStopped, owedRecoveries, recoveredInSilence, resumed } from '../../store/reconciling.js';
import { HOST_ID } from '../../zabbix/events.js';
import { isMonitored, whyUnmonitored } from '../../zabbix/monitoring.js';
import { stopMarker } from '../newDelivery.js';
import { submit } from '../submit.js';
import { AT_ONCE, currentVariables, lastKnownVariables, ownDelivery, type ReconcilerParts } from './ownMessages.js';

/** Zabbix's own alert, if one comes, has the site's wording. */
const TIME_FOR_ALERT_MS = 10_000;

export async function tellOfStops(parts: ReconcilerParts): Promise<number> {
  const { database, instance } = parts;
  const deliveries: NewDelivery[] = [];
  for (const problem of await newlyStopped(database, isMonitored, AT_ONCE)) {
    const event = await lastKnownVariables(database, problem);
    const stop = await whyUnmonitored(database, problem.triggerid, event[HOST_ID]);
    if (!stop) continue;
    const message = `Zabbix will report nothing more of this problem, because ${stop.why}.`;
    const delivery = ownDelivery(instance, event, { kind: 'cancelled', subject: 'Monitoring has stopped', message });
    deliveries.push({ ...delivery, marker: await stopMarker(parts, problem, stop) });
  }
  await submit(parts, deliveries);
  if (deliveries.length > 0) await database.exclusive((tx) => noteFindings(tx, 'stopped', deliveries));
  return deliveries.length;
}

export async function tellOfResumptions(parts: ReconcilerParts): Promise<number> {
  const { database, instance } = parts;
  const back = await resumed(database, isMonitored, AT_ONCE);
  if (back.length === 0) return 0;
  const facts = await loadFacts(parts, back);
  const deliveries: NewDelivery[] = [];
  for (const problem of back.map((each) => facts.problem(each))) {
    // Its recovery has said more already.
    if (!problem.zabbix || incidentOf(problem) === undefined || hasRecoveryDelivery(problem)) continue;
    const own = {
      kind: 'update',
      subject: 'Monitoring has resumed',
      message: 'Zabbix monitors this problem again.',
    } as const;
    const identity = ['resumed', String(problem.findings.stopped)];
    deliveries.push(ownDelivery(instance, await currentVariables(database, problem), own, identity));
  }
  await submit(parts, deliveries);
  await database.exclusive(async (tx) => {
    await forgetFindings(tx, 'stopped', back);
    await noteFindings(tx, 'resumed', back);
  });
  return deliveries.length;
}

/** An action sends no recovery for a problem that it has not sent, or whose escalation it has cancelled. */
export async function tellOfRecoveries(parts: ReconcilerParts): Promise<number> {
  const { database, instance } = parts;
  const owed = await owedRecoveries(database, AT_ONCE);
  const facts = await loadFacts(parts, owed);
  const problems = owed.map((each) => facts.problem(each));
  const undated = [...(await recoveredInSilence(database, AT_ONCE)), ...problems.filter((each) => !endOf(each)?.at)];
  const due = problems.filter((each) => (endOf(each)?.at ?? Infinity) <= database.now() - TIME_FOR_ALERT_MS);
  const deliveries: NewDelivery[] = [];
  for (const problem of due.filter((each) => !hasRecoveryDelivery(each))) {
    const own = { kind: 'recovery', subject: 'Recovered', message: 'The problem has ended.' } as const;
    deliveries.push(ownDelivery(instance, await currentVariables(database, problem), own));
  }
  await submit(parts, deliveries);
  if (undated.length + due.length === 0) return 0;
  await database.exclusive(async (tx) => {
    await noteFindings(tx, 'ended', undated);
    await forgetFindings(tx, 'recoveryOwed', due);
  });
  return deliveries.length;
}

function hasRecoveryDelivery({ deliveries }: ProblemFacts): boolean {
  return deliveries.some(({ kind }) => kind === 'recovery');
}

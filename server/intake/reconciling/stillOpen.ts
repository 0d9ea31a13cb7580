// `stillOpen`: delivers a problem once more when it has outlived its incident.
import type { NewDelivery } from '../../core/delivery.js';
import { textOfProblem } from '../../delivery/steps/present.js';
import { applyRules } from '../../rules/apply.js';
import { ruleErrorAsNothing } from '../../rules/ruleError.js';
import type { StillOpen } from '../../rules/rules.js';
import { endedIncident } from '../../rules/stillOpen.js';
import { noteFindings } from '../../store/findings.js';
import { aboutToClose } from '../../store/reconciling.js';
import { chunks } from '../../util/collections.js';
import { newDelivery, withMessage } from '../newDelivery.js';
import { submit } from '../submit.js';
import type { Unattended } from '../unattended.js';
import { AT_ONCE, currentVariables, type ReconcilerParts } from './ownMessages.js';

/** Returns how many it has queued. */
export async function redeliver(parts: ReconcilerParts, unattended: readonly Unattended[]): Promise<number> {
  const { database } = parts;
  const { stillOpen } = parts.rules;
  if (!stillOpen) return 0;
  const ripe = unattended.filter(
    ({ cause, since, hasOverturned }) =>
      cause === 'incident_ended' && !hasOverturned && database.clock.endOf(stillOpen.afterMs, since) <= database.now(),
  );
  let count = 0;
  for (const problems of chunks(ripe, AT_ONCE)) {
    const closing = await aboutToClose(database, problems);
    const deliveries: NewDelivery[] = [];
    for (const problem of problems.filter(({ eventid }) => !closing.has(eventid))) {
      const delivery = await redeliveryOf(parts, stillOpen, problem);
      if (delivery) deliveries.push(delivery);
    }
    await submit(parts, deliveries);
    if (deliveries.length > 0) await database.exclusive((tx) => noteFindings(tx, 'overturned', deliveries));
    count += deliveries.length;
  }
  return count;
}

async function redeliveryOf(
  parts: ReconcilerParts,
  stillOpen: StillOpen,
  problem: Unattended,
): Promise<NewDelivery | undefined> {
  const { database, instance, settings } = parts;
  const event = await currentVariables(database, problem);
  const { subject, message, sendto = event.sendto ?? '' } = await textOfProblem(parts, event);
  const text = { kind: 'problem', sendto, subject, message } as const;
  const variables = {
    ...(await settings.complete(withMessage(event, text))),
    ...endedIncident(problem.externalid, problem.status),
    'problem.open': 'true',
  };
  if ((await applyRules(() => stillOpen.spares(variables)).catch(ruleErrorAsNothing)) !== undefined) return undefined;
  const preface = `The problem is still open in Zabbix, although ${problem.externalid} is ${problem.status}.`;
  return { ...newDelivery(instance, event, text, ['still open']), redelivery: { action: stillOpen.action, preface } };
}

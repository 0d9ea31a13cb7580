// After a create was made again: a later look for a second incident with the same marker.
import { laneOf, markerOf, PRIORITY, type NewDelivery, type Outcome } from '../../core/delivery.js';
import { readMany } from '../../remedy/readMany.js';
import { parseDuration } from '../../util/duration.js';
import { Claim } from '../claim.js';

/** A listing of incidents that began this long before a look is still good for it. */
export const LOOK_AGAIN_MS = 3000;

export function duplicateCheckOf({ parts, first, held }: Claim): NewDelivery {
  const { eventid, triggerid, marker, variables, createdAt } = first;
  return {
    marker: markerOf(parts.instance, 'audit', marker, held?.lease.bridgeid ?? ''),
    kind: 'audit',
    eventid,
    triggerid,
    lanes: [laneOf('audit', marker)],
    priority: PRIORITY.normal,
    variables: { marker, from: String(createdAt), host: variables.host ?? '', subject: variables.subject ?? '' },
    due: parts.database.now() + parseDuration(parts.config.delivery.settle),
  };
}

/** A duplicate makes this delivery fail, which keeps it in sight until somebody has dealt with it. */
export async function checkForDuplicate(claim: Claim, linked: string | undefined): Promise<Outcome> {
  const { eventid, variables, createdAt } = claim.first;
  const { markers, config } = claim.parts;
  const settleMs = parseDuration(config.delivery.settle);
  const period = { from: Number(variables.from ?? createdAt - 2 * settleMs), to: createdAt + settleMs };
  const found = await claim.search(() =>
    markers.find({ ...period, marker: variables.marker ?? '', notBefore: claim.startedAt - LOOK_AGAIN_MS }),
  );
  const { seen } = await readMany(claim.remedy, found.numbers.length > 1 ? found.numbers : []);
  const isCancelled = (number: string): boolean =>
    seen.some((one) => one.number === number && one.status === 'Cancelled');
  const numbers = found.numbers.filter((number) => !isCancelled(number));
  if (numbers.length < 2) return { state: 'done', action: 'nothing', reason: `Event ${eventid} has no twin incident` };
  const reason =
    `Twin incidents: ${numbers.join(' and ')} were created for event ${eventid}, as Remedy applied a create ` +
    `after the settling time. Keep ${linked ?? 'one'} and cancel the rest, and consider a longer delivery.settle.`;
  return { state: 'failed', reason };
}

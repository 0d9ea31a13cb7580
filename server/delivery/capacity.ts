import { PRIORITY } from '../core/delivery.js';
import type { RemedyClient } from '../remedy/client.js';
import type { Capacities } from '../store/claim.js';
import { Claim } from './claim.js';

const PACE_MS = 1000;
/** While the link is at fault, so many troubled deliveries a second find out whether it still is. */
const SCOUTS = 2;

/** Says how many more deliveries a bridge takes on. Those in trouble have room of their own, and leave the rest theirs. */
export class Capacity {
  private pacedAt = -Infinity;

  constructor(
    private readonly concurrency: number,
    private readonly remedy: Pick<RemedyClient, 'outage' | 'linkFault'>,
  ) {}

  beside(claims: readonly Claim[]): Capacities {
    const { concurrency, remedy } = this;
    // More claims than slots, so that the next is ready the moment a call ends.
    const capacity = 2 * concurrency + 16;
    const troubled = claims.filter((claim) => claim.searching || claim.first.priority === PRIORITY.troubled).length;
    const urgent = claims.filter((claim) => !claim.searching && claim.first.priority === PRIORITY.operator).length;
    const room = {
      operator: Math.min(concurrency - urgent, 3 * capacity - claims.length),
      troubled: capacity - troubled,
      normal: capacity - (claims.length - Math.min(troubled, capacity)),
    };
    if (!remedy.linkFault) return room;

    const due = performance.now() - this.pacedAt >= PACE_MS;
    if (due) this.pacedAt = performance.now();
    // In an outage a few are still taken: they are held back at once, and their alerts then say why.
    const normal = remedy.outage ? Math.min(room.normal, due ? concurrency : 0) : room.normal;
    return { ...room, normal, troubled: Math.min(room.troubled, due ? SCOUTS : 0) };
  }
}

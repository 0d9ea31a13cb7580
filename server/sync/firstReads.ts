import type { Attempt } from '../core/delivery.js';
import type { Uses } from '../delivery/parts.js';
import { BATCH } from '../remedy/readMany.js';
import { Loop } from '../util/loop.js';
import { refresh } from './refresh.js';
import { bringLastNotes } from './workNotes.js';

/** How long the first of a batch waits for others. */
const GATHER_MS = 2000;

/**
 * Reads the incidents that this bridge has created, to learn what Remedy's routing made of them. What fails here, or is
 * lost in a crash, is left to the next sync round.
 */
export class FirstReads {
  readonly loop: Loop;
  private unread: string[] = [];
  private due = 0;

  constructor(private readonly parts: Uses<'database' | 'log' | 'remedy' | 'rules'>) {
    this.loop = new Loop('Reading new incidents', GATHER_MS, parts.log, () => this.read());
  }

  note(attempts: readonly Attempt[]): void {
    const created = attempts.flatMap(({ outcome }) =>
      outcome.state === 'done' && outcome.action === 'create' && outcome.number ? outcome.number : [],
    );
    if (this.unread.length === 0) this.due = performance.now() + GATHER_MS;
    this.unread.push(...created);
    if (this.unread.length >= BATCH) this.loop.wake();
  }

  private async read(): Promise<number | undefined> {
    if (this.unread.length === 0) return undefined;
    const wait = this.due - performance.now();
    if (wait > 0 && this.unread.length < BATCH) return wait;
    const numbers = this.unread.splice(0, BATCH);
    this.due = performance.now() + GATHER_MS;
    const use = this.parts.remedy.as('delivery');
    await bringLastNotes(this.parts, use, (await refresh(this.parts, use, numbers)).observed);
    return 0;
  }
}

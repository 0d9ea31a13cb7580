import type { Uses } from '../delivery/parts.js';
import { knownIncidents } from '../store/incidents.js';
import { Loop } from '../util/loop.js';
import { refresh, settleAbsent } from './refresh.js';
import { bringNotes } from './workNotes.js';

/** A Remedy filter can call before its own change is committed, so each incident is read again this much later. */
const SECOND_READ_MS = 3000;

/** Remedy's word that an incident has changed. It only makes us read: what we believe is the read. */
export class Announcements {
  readonly loop: Loop;
  private readonly fresh = new Set<string>();
  private readonly again = new Map<string, number>();

  constructor(private readonly parts: Uses<'database' | 'log' | 'remedy' | 'rules'>) {
    this.loop = new Loop('Reading announced incidents', 1000, parts.log, () => this.read());
  }

  /** Returns at once, so that Remedy's workflow never waits for our call back to it. */
  async announce(number: string): Promise<{ known: boolean }> {
    const known = (await knownIncidents(this.parts.database, [number])).has(number);
    if (known) {
      this.fresh.add(number);
      this.again.set(number, performance.now() + SECOND_READ_MS);
      this.loop.wake();
    }
    return { known };
  }

  // What fails here is left to the next round.
  private async read(): Promise<void> {
    for (const [number, due] of this.again) {
      if (due <= performance.now() && this.again.delete(number)) this.fresh.add(number);
    }
    const numbers = [...this.fresh];
    this.fresh.clear();
    const { database, remedy } = this.parts;
    const use = remedy.as('delivery');
    const { observed, absent } = await refresh(this.parts, use, numbers);
    await bringNotes(this.parts, use, observed);
    await settleAbsent(database, use, absent);
  }
}

/** More than this between two readings is a jump, not drift. */
const JUMP_MS = 2000;
/** How long a jump must last to be believed, unless this machine's clock has made it too. */
const DOUBT_MS = 60_000;

export interface Clocks {
  /** Never jumps, and has no fixed start. */
  elapsed(): number;
  /** This machine's time. */
  wall(): number;
}

const SYSTEM: Clocks = { elapsed: () => performance.now(), wall: () => Date.now() };

/** The database's time, carried on between readings. A jump that is soon taken back does not show in it. */
export class SharedClock {
  /** When the last jump was followed, or 0. */
  private steadySince = 0;
  private offset: number;
  private state: { name: 'unset' | 'following' } | { name: 'doubting'; since: number } = { name: 'unset' };

  constructor(private readonly clocks = SYSTEM) {
    this.offset = clocks.wall() - clocks.elapsed();
  }

  now(): number {
    return Math.round(this.clocks.elapsed() + this.offset);
  }

  /** When a wait of `ms` from `start` is sure to be over. One that a jump has interrupted starts again. */
  endOf(ms: number, start: number): number {
    return Math.max(start, this.steadySince) + ms;
  }

  /** Takes a reading of the database's clock. */
  set(time: number): void {
    const elapsed = this.clocks.elapsed();
    if (this.state.name !== 'unset' && Math.abs(time - this.now()) > JUMP_MS) {
      if (this.state.name !== 'doubting') this.state = { name: 'doubting', since: elapsed };
      const wall = this.clocks.wall();
      const confirmed = Math.abs(time - wall) < Math.abs(this.now() - wall);
      if (!confirmed && elapsed - this.state.since < DOUBT_MS) return;
      this.steadySince = Math.round(time);
    }
    this.state = { name: 'following' };
    this.offset = time - elapsed;
  }
}

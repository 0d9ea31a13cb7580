/** Who goes first when calls have to wait. `troubled` is a call that may well hang or fail, as its like has before. */
const URGENCIES = ['operator', 'troubled', 'delivery', 'background'] as const;
export type Urgency = (typeof URGENCIES)[number];

/** Lets a limited number of tasks run at once, the most urgent first. Troubled ones get half the places at most. */
export class Gate {
  private readonly running: Urgency[] = [];
  private readonly waiting = new Map<Urgency, (() => void)[]>(URGENCIES.map((urgency) => [urgency, []]));

  constructor(private readonly limit: number) {}

  async run<T>(urgency: Urgency, task: () => Promise<T>): Promise<T> {
    const leave = await this.enter(urgency);
    try {
      return await task();
    } finally {
      leave();
    }
  }

  /** Waits for a place, and returns the way to give it back. */
  async enter(urgency: Urgency): Promise<() => void> {
    if (this.hasPlaceFor(urgency)) this.running.push(urgency);
    else await new Promise<void>((resolve) => this.waiting.get(urgency)?.push(resolve));
    return () => {
      this.running.splice(this.running.indexOf(urgency), 1);
      this.letNextIn();
    };
  }

  private hasPlaceFor(urgency: Urgency): boolean {
    if (this.running.length >= this.limit) return false;
    if (urgency !== 'troubled') return true;
    return this.running.filter((other) => other === urgency).length < Math.max(1, Math.floor(this.limit / 2));
  }

  private letNextIn(): void {
    const next = URGENCIES.find((urgency) => this.waiting.get(urgency)?.length && this.hasPlaceFor(urgency));
    if (!next) return;
    this.running.push(next);
    this.waiting.get(next)?.shift()?.();
  }
}

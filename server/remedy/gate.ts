/** Who goes first when calls have to wait. */
export const URGENCY = { operator: 0, delivery: 1, background: 2 } as const;
export type Urgency = keyof typeof URGENCY;

/** Lets a limited number of tasks run at once, the most urgent first. */
export class Gate {
  private running = 0;
  private readonly waiting: (() => void)[][] = [[], [], []];

  constructor(private readonly limit: number) {}

  async run<T>(urgency: Urgency, task: () => Promise<T>): Promise<T> {
    if (this.running < this.limit) this.running++;
    else await new Promise<void>((resolve) => this.waiting[URGENCY[urgency]]?.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.waiting.find((line) => line.length > 0)?.shift();
      if (next) next();
      else this.running--;
    }
  }
}

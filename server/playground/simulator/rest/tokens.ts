import { randomBytes } from 'node:crypto';

/** The tokens that the REST API has given out. */
export class Tokens {
  private readonly expiries = new Map<string, number>();

  constructor(
    private readonly lifeMs: number,
    private readonly now: () => number,
  ) {}

  issue(): string {
    for (const token of this.expiries.keys()) if (!this.isLive(token)) this.revoke(token);
    const token = [15, 90, 32].map((bytes) => randomBytes(bytes).toString('base64url')).join('.');
    this.expiries.set(token, this.now() + this.lifeMs);
    return token;
  }

  isLive(token: string): boolean {
    return this.now() < (this.expiries.get(token) ?? -Infinity);
  }

  live(): number {
    return [...this.expiries.keys()].filter((token) => this.isLive(token)).length;
  }

  revoke(token: string): void {
    this.expiries.delete(token);
  }

  expireAll(): void {
    this.expiries.clear();
  }
}

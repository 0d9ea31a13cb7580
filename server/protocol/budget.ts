import { MAX_BUFFERED_BYTES, Refusal } from './limits.js';

/** Requests of ordinary size are always let in, so that a few huge ones cannot lock everybody out. */
const ALWAYS_BYTES = 64 * 1024;

export interface Account {
  /** Throws where all connections together would hold too much. */
  add(bytes: number): void;
  clear(): void;
}

/** Limits the memory that unfinished requests hold between them. */
export class Budget {
  private used = 0;

  account(): Account {
    let own = 0;
    return {
      add: (bytes) => {
        own += bytes;
        this.used += bytes;
        if (this.used > MAX_BUFFERED_BYTES && own > ALWAYS_BYTES) {
          throw new Refusal('The bridge is busy with other large requests. Try again.');
        }
      },
      clear: () => {
        this.used -= own;
        own = 0;
      },
    };
  }
}

/** The refused log-ins with one user name and password, since the last that was accepted. */
export interface Refusals {
  readonly count: number;
  /** No log-in is tried before this time. */
  readonly until: number;
  /** What Remedy said. */
  readonly message: string;
}

/** Where all bridges and commands keep their refusals. `account` stands for the credentials, and does not reveal them. */
export interface RefusalLedger {
  read(account: string): Promise<Refusals | undefined>;
  /** Nobody else's change comes between the reading and the writing. Returns what is stored now. */
  change(account: string, edit: (stored?: Refusals) => Refusals | undefined): Promise<Refusals | undefined>;
  /** The time that all bridges share. */
  now(): number;
}

/**
 * - `transient`: refused for now, and trying again may work. A failed read is this or `permanent`.
 * - `permanent`: refused for its content.
 * - `unknown`: a write that Remedy may or may not have applied.
 */
export type FailureKind = 'transient' | 'permanent' | 'unknown';

/**
 * Who answered. Whether other calls would fail too is for `Link` to find out.
 * - `call`: Remedy itself.
 * - `silence`: nobody, or not in time.
 * - `link`: something on the way to Remedy, or our own settings.
 * - `credentials`: Remedy refuses the account.
 */
export type FailureScope = 'call' | 'silence' | 'link' | 'credentials';

export interface Failure {
  readonly kind: FailureKind;
  readonly scope: FailureScope;
  /** Remedy's error number. */
  readonly number?: number;
  /** No connection came about, so the call's content played no part. */
  readonly unsent?: boolean;
  /** How long the server asked us to wait. */
  readonly retryAfterMs?: number;
}

/** The message holds Remedy's number and text, or names what came back instead. It never holds a secret. */
export class RemedyError extends Error {
  constructor(
    message: string,
    readonly failure: Failure,
  ) {
    super(message);
  }
}

export function isRefusal(error: unknown): error is RemedyError {
  return error instanceof RemedyError && error.failure.kind === 'permanent';
}

/** The account may not write or read a field, an entry or a form. */
const NO_ACCESS = new Set<number | undefined>([330, 331, 332, 333, 353]);

export function isDenial(error: unknown): error is RemedyError {
  return error instanceof RemedyError && NO_ACCESS.has(error.failure.number);
}

/**
 * - `transient`: nothing was applied, and trying again may work. A failed read is this or `permanent`.
 * - `permanent`: refused for good.
 * - `unknown`: a write that Remedy may or may not have applied.
 */
export type FailureKind = 'transient' | 'permanent' | 'unknown';

/**
 * - `call`: Remedy answered, and the failure concerns this call alone.
 * - `silence`: no answer came, which may or may not concern other calls.
 * - `link`: every call would fail now.
 * - `credentials`: Remedy refuses the account.
 */
export type FailureScope = 'call' | 'silence' | 'link' | 'credentials';

export interface Failure {
  readonly kind: FailureKind;
  readonly scope: FailureScope;
  /** Remedy's error number. */
  readonly number?: number;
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

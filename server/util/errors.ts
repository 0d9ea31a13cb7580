/** A mistake that the user can correct. Its message is shown as it is, without a stack. */
export class UserError extends Error {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or driver error, such as ECONNREFUSED. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Whether an https address leads to a port that answers in plain text. OpenSSL's own words for that help nobody. */
export function speaksNoTls(error: unknown): boolean {
  return /wrong version number|packet length too long/.test(messageOf(error));
}

export const NOT_TLS = {
  cause: 'that port does not speak TLS',
  advice: 'Give the secure port, or start the address with http://.',
};

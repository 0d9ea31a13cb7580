/** Of one request, before and after decompression. */
export const MAX_REQUEST_BYTES = 16 * 1024 * 1024;
/** Of all unfinished requests together. */
export const MAX_BUFFERED_BYTES = 4 * MAX_REQUEST_BYTES;
export const MAX_NESTING = 16;
/** JSON values in one request: parsing millions of tiny ones would take far more memory than their text. */
export const MAX_VALUES = 50_000;
/** Of the `id` that a reply echoes. */
export const MAX_ID_LENGTH = 1024;
/** For each listener. */
export const MAX_CONNECTIONS = 512;
/** How long a client may take to send its request. */
export const IDLE_MS = 30_000;

/** A request that we will not serve. Its message goes back to the client. */
export class Refusal extends Error {}

export function tooLarge(): Refusal {
  return new Refusal(`The request is larger than the limit of ${MAX_REQUEST_BYTES / 1024 / 1024} MiB.`);
}

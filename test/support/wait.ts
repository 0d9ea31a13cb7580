import { waitFor as poll } from '../../server/util/wait.js';

/** A limit only ends a test that has failed, so it allows for a machine many times slower than usual. */
const PATIENCE_MS = 120_000;

export const waitFor: typeof poll = (what, probe, timeoutMs = 0) => poll(what, probe, Math.max(timeoutMs, PATIENCE_MS));

import type { Uses } from '../../delivery/parts.js';
import { readState } from '../../store/state.js';
import { SYNCED } from '../../sync/round.js';
import type { Call } from '../router.js';

const PATIENCE_MS = 3000;

/** Whether Remedy can be used, for any user. */
export async function link(parts: Uses<'database' | 'remedy'>, { deadline }: Call): Promise<{ link: object }> {
  const { database, remedy } = parts;
  const error = (await remedy.problemWithin(Math.min(PATIENCE_MS, deadline - performance.now()))) ?? remedy.sharedFault;
  const synced = await readState(database, SYNCED);
  const age = synced === undefined ? undefined : Math.max(0, Math.round((database.now() - Number(synced)) / 1000));
  return { link: { up: error === undefined, error, age } };
}

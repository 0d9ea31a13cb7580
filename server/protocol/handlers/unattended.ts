import type { Uses } from '../../delivery/parts.js';
import { listUnattended } from '../../intake/unattended.js';
import type { Call } from '../router.js';
import { requireProblemsPage } from './permission.js';

/** The open problems that the user may see and that have no active incident. */
export async function unattended(
  { database, remedy }: Uses<'database' | 'remedy'>,
  { request, user }: Call<{ limit?: number }>,
): Promise<object> {
  requireProblemsPage(user);
  const { data, total } = await listUnattended(database, user, request.limit ?? 100);
  return { data: data.map((entry) => ({ ...entry, url: entry.externalid && remedy.urlOf(entry.externalid) })), total };
}

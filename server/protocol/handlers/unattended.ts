import type { Uses } from '../../delivery/parts.js';
import { listUnattended } from '../../intake/unattended.js';
import type { Call } from '../router.js';
import { requireProblemsPage } from './permission.js';

/** The open problems that the user may see and that have no active incident. */
export async function unattended(
  parts: Uses<'database' | 'remedy' | 'settings'>,
  { request, user }: Call<{ limit?: number }>,
): Promise<object> {
  requireProblemsPage(user);
  const { data, total } = await listUnattended(parts, user, request.limit ?? 100);
  return {
    data: data.map((entry) => ({ ...entry, url: entry.externalid && parts.remedy.urlOf(entry.externalid) })),
    total,
  };
}

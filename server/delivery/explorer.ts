import type { Candidate } from '../core/decision.js';
import { isActive, RESOLVED, DELETED, type Incident } from '../core/incident.js';
import { keyHash } from '../core/key.js';
import type { AttachRoute } from '../core/plan.js';
import { byNumber } from '../core/qualification.js';
import type { Remedy } from '../remedy/remedy.js';
import { RemedyError } from '../remedy/remedyError.js';
import type { Qualifier } from '../rules/rules.js';
import { hasTickets, incidentsOfEvents, incidentsOfKey } from '../store/candidates.js';
import { knownIncidents } from '../store/incidents.js';
import { UserError } from '../util/errors.js';
import type { Context } from './context.js';

export type UseRemedy = <T>(work: (remedy: Remedy) => Promise<T>) => Promise<T>;

const PAGE = 100;
const ACTIVE = `'Status' != "Resolved" AND 'Status' != "Closed" AND 'Status' != "Cancelled"`;

export function sourceIds(list: string): string[] {
  return list.split(/[\s,]+/).filter((id) => /^\d{1,20}$/.test(id));
}

/** The incidents that a route names, best first. */
export async function* findIncidents(
  context: Context,
  route: AttachRoute,
  use: UseRemedy,
): AsyncGenerator<string, void> {
  if (route.qualifier.type === 'toQuery') return yield* query(context, route, use);
  const [newest, ...older] = await stored(context, route.qualifier);
  if (newest === undefined) return;
  yield newest;
  // The newest was not active. The others hardly ever are, so they are read together.
  if (older.length === 0) return;
  const incidents = await use((remedy) => remedy.getMany(older));
  yield* older.filter((wanted) => incidents.some(({ number, status }) => number === wanted && isActive(status)));
}

async function stored({ database, keys }: Context, qualifier: Qualifier): Promise<string[]> {
  if (qualifier.type === 'toSourceKeyPattern') return keys.incidentsMatching(qualifier.pattern);
  if (qualifier.type === 'toSourceKey') return incidentsOfKey(database, keyHash(qualifier.value));
  if (qualifier.type === 'toSourceID') return incidentsOfEvents(database, sourceIds(qualifier.value));
  const number = qualifier.value.trim();
  return /^[ -~]+$/.test(number) && (await hasTickets(database, number)) ? [number] : [];
}

async function* query(context: Context, route: AttachRoute, use: UseRemedy): AsyncGenerator<string, void> {
  const active = await use(async (remedy) => {
    const first = await remedy.search(route.qualifier.value, PAGE);
    const found = first.filter(({ status }) => isActive(status));
    if (found.length > 0 || first.length < PAGE) return found;
    return remedy.search(`(${route.qualifier.value}) AND ${ACTIVE}`, PAGE);
  });
  for (const { number } of active) {
    if (!route.importIfNotFound && !(await hasTickets(context.database, number))) {
      throw new UserError(
        `Route "${route.name}" (${route.origin}) finds ${number}, which the bridge did not create, ` +
          'and importIfNotFound is false.',
      );
    }
    yield number;
  }
}

/** Reads an incident for the decision. */
export async function readCandidate(
  context: Context,
  remedy: Remedy,
  number: string,
): Promise<{ incident?: Incident; candidate: Candidate }> {
  let incident = await remedy.get(number);
  const { reopenMs } = context.rules;
  let resolvedAgoMs: number | undefined;
  if (incident?.status === RESOLVED && reopenMs > 0 && reopenMs < Infinity) {
    const now = context.database.now();
    const known = (await knownIncidents(context.database, [number])).get(number);
    resolvedAgoMs = now - (incident.resolvedAt ?? known?.resolvedAt ?? now);
    // A SOAP reply has no such date, and we may have seen the resolution late or not at all. A search can tell.
    if (incident.resolvedAt === undefined && resolvedAgoMs <= reopenMs) {
      if (await resolvedBefore(remedy, number, now - reopenMs)) resolvedAgoMs = Infinity;
      else incident = await remedy.get(number);
    }
  }
  return { incident, candidate: { number, status: incident?.status ?? DELETED, resolvedAgoMs } };
}

async function resolvedBefore(remedy: Remedy, number: string, time: number): Promise<boolean> {
  try {
    const qualification = `${byNumber(number)} AND 'Last Resolved Date' < ${Math.floor(time / 1000)}`;
    return (await remedy.search(qualification, 1)).length > 0;
  } catch (error) {
    if (error instanceof RemedyError && error.failure.scope === 'call') return false;
    throw error;
  }
}

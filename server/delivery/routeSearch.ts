import { isActive, RESOLVED, type Incident } from '../core/incident.js';
import { keyHash } from '../core/key.js';
import type { AttachRoute } from '../core/plan.js';
import type { Qualifier } from '../core/route.js';
import type { Sql } from '../database/database.js';
import type { UseRemedy } from '../remedy/client.js';
import { readMany } from '../remedy/readMany.js';
import { applyRules } from '../rules/apply.js';
import { hasTickets, incidentsOfEvents, incidentsOfKey, type Source } from '../store/candidates.js';
import { knownIncidents } from '../store/incidents.js';
import { unique } from '../util/collections.js';
import { UserError } from '../util/errors.js';
import type { Uses } from './parts.js';
import { requireWitness } from './visibility.js';

type Stores = Uses<'database' | 'keys'>;

const PAGE = 100;
const LIVE = `'Status' != "Closed" AND 'Status' != "Cancelled"`;
const ACTIVE = `'Status' != "Resolved" AND ${LIVE}`;

function sourceIds(list: string): string[] {
  return list.split(/[\s,]+/).filter((id) => /^\d{1,20}$/.test(id));
}

/** Those of the `earlier` deliveries that a route names. Any of them may still be on its way to an incident. */
export async function sourcesNamedBy(qualifier: Qualifier, earlier: () => Promise<Source[]>): Promise<Source[]> {
  if (qualifier.type === 'toSourceID') {
    const named = new Set(sourceIds(qualifier.value));
    return (await earlier()).filter(({ eventid }) => named.has(eventid));
  }
  if (qualifier.type !== 'toSourceKeyPattern') return [];
  const sources = await earlier();
  const keys = unique(sources.map(({ key }) => key)).filter((key) => key !== '');
  const matching = new Set(await applyRules(() => qualifier.pattern.filter(keys)));
  return sources.filter(({ key }) => matching.has(key));
}

/** The incidents that a route names, best first. For a problem that ended at `endedAt`, those that ended since count too. */
export async function* findIncidents(
  stores: Stores,
  route: AttachRoute,
  use: UseRemedy,
  endedAt?: number,
): AsyncGenerator<string, void> {
  if (route.qualifier.type === 'toQuery') return yield* query(stores, route, use, endedAt);
  const [newest, ...older] = await stored(stores, route.qualifier, endedAt);
  if (newest === undefined) return;
  yield newest;
  // The newest was not active. The others hardly ever are, so they are read together.
  const { seen } = await readMany(use, older);
  const inactive = new Set(seen.filter(({ status }) => !isActive(status)).map(({ number }) => number));
  yield* older.filter((number) => !inactive.has(number));
}

async function stored({ database, keys }: Stores, qualifier: Qualifier, endedAt?: number): Promise<string[]> {
  if (qualifier.type === 'toSourceKeyPattern') {
    const { pattern } = qualifier;
    const filter = (texts: readonly string[]): Promise<string[]> => applyRules(() => pattern.filter(texts));
    return keys.incidentsMatching({ prefix: pattern.prefix, filter }, endedAt);
  }
  if (qualifier.type === 'toSourceKey') return incidentsOfKey(database, keyHash(qualifier.value), endedAt);
  if (qualifier.type === 'toSourceID') return incidentsOfEvents(database, sourceIds(qualifier.value), endedAt);
  const number = qualifier.value.trim();
  return /^[ -~]+$/.test(number) && (await hasTickets(database, number)) ? [number] : [];
}

async function* query(
  { database }: Stores,
  route: AttachRoute,
  use: UseRemedy,
  endedAt?: number,
): AsyncGenerator<string, void> {
  const found = await use(async (remedy): Promise<Incident[]> => {
    const first = await remedy.search(route.qualifier.value, PAGE);
    if (first.length < PAGE || first.some(({ status }) => isActive(status))) return first;
    const among = (which: string): Promise<Incident[]> =>
      remedy.search(`(${route.qualifier.value}) AND ${which}`, PAGE);
    const active = await among(ACTIVE);
    return [...first, ...(active.length === 0 && route.createIfNotFound ? await among(LIVE) : active)];
  });
  if (found.length === 0) await requireWitness(database, use);

  for (const { number } of found.filter(({ status }) => isActive(status))) {
    if (!route.importIfNotFound && !(await hasTickets(database, number))) {
      throw new UserError(
        `Route "${route.name}" (${route.origin}) finds ${number}, which the bridge did not create, ` +
          'and importIfNotFound is false.',
      );
    }
    yield number;
  }
  if (route.createIfNotFound) yield* await ownResolved(database, found);
  if (endedAt === undefined) return;
  const inactive = found.filter(({ status }) => !isActive(status)).map(({ number }) => number);
  for (const { number, status, phaseSince = 0 } of (await knownIncidents(database, inactive)).values()) {
    if (isActive(status) || phaseSince >= endedAt - 1000) yield number;
  }
}

/** The newest of these incidents that is Resolved and has a ticket. One that only the service desk has worked on is theirs. */
async function ownResolved(sql: Sql, found: readonly Incident[]): Promise<string[]> {
  const resolved = found.filter(({ status }) => status === RESOLVED).map(({ number }) => number);
  const known = [...(await knownIncidents(sql, resolved)).values()].sort((a, b) => b.createdAt - a.createdAt);
  return known.slice(0, 1).map(({ number }) => number);
}

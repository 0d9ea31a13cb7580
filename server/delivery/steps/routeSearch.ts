import { lastChange } from '../../core/answers/lastChange.js';
import { isActive, RESOLVED, type Incident } from '../../core/incident.js';
import { keyHash } from '../../core/key.js';
import type { Found } from '../../core/plan.js';
import type { AttachRoute, Qualifier } from '../../core/route.js';
import type { UseRemedy } from '../../remedy/client.js';
import { applyRules } from '../../rules/apply.js';
import { hasTickets, incidentsOfEvents, incidentsOfKey, type Source } from '../../store/candidates.js';
import { knownIncidents } from '../../store/incidents.js';
import { pluck, unique } from '../../util/collections.js';
import type { Uses } from '../parts.js';
import { requireWitness } from '../visibility.js';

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
  const keys = unique(pluck(sources, 'key')).filter((key) => key !== '');
  const matching = new Set(await applyRules(() => qualifier.pattern.filter(keys)));
  return sources.filter(({ key }) => matching.has(key));
}

/** The incidents that a route names, best first. Those that have ended since that time count too. */
export async function findIncidents(
  stores: Stores,
  route: AttachRoute,
  use: UseRemedy,
  endedSince: number,
): Promise<Found[]> {
  if (route.qualifier.type === 'toQuery') return query(stores, route, use, endedSince);
  return (await stored(stores, route.qualifier, endedSince)).map((number) => ({ number }));
}

async function stored({ database, keys }: Stores, qualifier: Qualifier, endedSince: number): Promise<string[]> {
  if (qualifier.type === 'toSourceKeyPattern') {
    const { pattern } = qualifier;
    const filter = (texts: readonly string[]): Promise<string[]> => applyRules(() => pattern.filter(texts));
    return keys.incidentsMatching({ prefix: pattern.prefix, filter }, endedSince);
  }
  if (qualifier.type === 'toSourceKey') return incidentsOfKey(database, keyHash(qualifier.value), endedSince);
  if (qualifier.type === 'toSourceID') return incidentsOfEvents(database, sourceIds(qualifier.value), endedSince);
  const number = qualifier.value.trim();
  return /^[ -~]+$/.test(number) && (await hasTickets(database, number)) ? [number] : [];
}

async function query({ database }: Stores, route: AttachRoute, use: UseRemedy, endedSince: number): Promise<Found[]> {
  const found = await use(async (remedy): Promise<Incident[]> => {
    const first = await remedy.search(route.qualifier.value, PAGE);
    if (first.length < PAGE || first.some(({ status }) => isActive(status))) return first;
    const among = (which: string): Promise<Incident[]> =>
      remedy.search(`(${route.qualifier.value}) AND ${which}`, PAGE);
    const active = await among(ACTIVE);
    return [...first, ...(active.length === 0 && route.createIfNotFound ? await among(LIVE) : active)];
  });
  if (found.length === 0) await requireWitness(database, use);

  const known = await knownIncidents(database, pluck(found, 'number'));
  // A storm incident has the fields of its first problem, and is not about that problem's host.
  const others = found.filter(({ number }) => !known.get(number)?.isStorm);
  const active: Found[] = [];
  for (const { number } of others.filter(({ status }) => isActive(status))) {
    const foreign = !route.importIfNotFound && !known.has(number) && !(await hasTickets(database, number));
    active.push({ number, foreign });
  }
  // Of those that have ended, one that only the service desk has worked on is theirs.
  const ours = others
    .flatMap(({ number, status }) =>
      isActive(status) ? [] : [known.get(number) ?? []].flat().map((stored) => ({ stored, status })),
    )
    .sort((a, b) => b.stored.createdAt - a.stored.createdAt);
  const toReopen = route.createIfNotFound ? ours.find(({ status }) => status === RESOLVED) : undefined;
  const ended = ours.filter(
    (each) => each === toReopen || (lastChange(each.stored, each.status, database.now())?.before ?? 0) >= endedSince,
  );
  return [...active, ...ended.map(({ stored: { number } }) => ({ number }))];
}

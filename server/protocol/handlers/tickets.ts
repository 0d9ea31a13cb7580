import type { KnownIncident } from '../../core/facts.js';
import { STOCK_STATUSES } from '../../core/incident.js';
import type { Sql } from '../../database/database.js';
import type { Uses } from '../../delivery/parts.js';
import { prioritiesOf } from '../../store/details.js';
import { listIncidents, type IncidentFilter, type Position } from '../../store/incidentList.js';
import { isMonitored } from '../../zabbix/monitoring.js';
import type { Call } from '../router.js';
import { readCursor, writeCursor } from './cursor.js';
import { firstEvents, visibleEvents, type EventEntry } from './incidentEvents.js';
import { requireProblemsPage } from './permission.js';

interface Request extends IncidentFilter {
  readonly search?: string;
  readonly after?: string;
  readonly limit?: number;
  readonly sort?: keyof typeof SORT_KEYS;
  readonly order?: 'asc' | 'desc';
  readonly offset?: number;
}

interface Entry extends Pick<KnownIncident, 'status' | 'assignee' | 'group'> {
  readonly externalid: string;
  readonly clock: number;
  readonly priority: string;
  /** Of the problems that the user may see: the highest severity, and how many are open. */
  readonly nseverity?: number;
  readonly open: number;
  readonly events: EventEntry[];
  readonly moreEvents: number;
}

type Found = Entry & { readonly position: Position };

const BATCH = 100;
const SHOWN_EVENTS = 5;
/** So many of the newest are counted and sorted together, as Zabbix does with its own lists. */
const SORTED = 1000;
/** A user who may see few of very many incidents gets what was found by then, and a place to go on from. */
const SEARCH_MS = 3000;

const rankIn = (stock: readonly string[], value: string): number | string =>
  stock.includes(value) ? stock.indexOf(value) : value;
const SORT_KEYS = {
  created: ({ position }: Found) => position.createdAt,
  ticket: ({ externalid }: Found) => externalid,
  severity: ({ nseverity }: Found) => nseverity ?? '',
  priority: ({ priority }: Found) => rankIn(['Low', 'Medium', 'High', 'Critical'], priority),
  status: ({ status }: Found) => rankIn(STOCK_STATUSES, status),
  assignee: ({ assignee }: Found) => assignee,
  group: ({ group }: Found) => group,
  open: ({ open }: Found) => open,
};

/** The incidents that have an event that the user may see, as last read from Remedy. Unsorted, the newest come first. */
export async function tickets(
  { config, database, remedy }: Uses<'config' | 'database' | 'remedy'>,
  call: Call<Request>,
): Promise<object> {
  requireProblemsPage(call.user);
  const { limit = 50, offset = 0, sort, order = 'desc', after } = call.request;
  const start = after ? readCursor(after, config.listen.token) : undefined;
  const { found, end } = await find(database, call, start, sort ? SORTED : limit);

  const page = sort ? sorted(found, SORT_KEYS[sort], order).slice(offset, offset + limit) : found;
  const data = page.map((entry) => ({ ...entry, position: undefined, url: remedy.urlOf(entry.externalid) }));
  return { data, total: sort && found.length, next: end && writeCursor(end, config.listen.token) };
}

/** The newest that match, and where to go on if there may be more. */
async function find(
  sql: Sql,
  { request, user, deadline }: Call<Request>,
  position: Position | undefined,
  count: number,
): Promise<{ found: Found[]; end?: Position }> {
  const search = request.search?.trim().toLowerCase() ?? '';
  const until = Math.min(deadline, performance.now() + SEARCH_MS);
  const found: Found[] = [];
  do {
    const incidents = await listIncidents(sql, request, position, BATCH, isMonitored);
    const numbers = incidents.map(({ number }) => number);
    const [visible, priorities] = await Promise.all([visibleEvents(sql, user, numbers), prioritiesOf(sql, numbers)]);
    for (const incident of incidents) {
      const events = visible.get(incident.number) ?? [];
      const texts = [incident.number, ...events.map(({ host, name }) => `${host}: ${name}`)];
      const matches =
        (events.length > 0 || user.superAdmin) && texts.some((text) => text.toLowerCase().includes(search));
      if (matches) found.push(entryOf(incident, priorities.get(incident.number) ?? '', events));
    }
    position = incidents.length < BATCH ? undefined : incidents.at(-1);
  } while (position && found.length <= count && performance.now() < until);
  return { found: found.slice(0, count), end: found.length > count ? found[count - 1]?.position : position };
}

function entryOf(
  { number, status, assignee, group, createdAt }: KnownIncident,
  priority: string,
  events: EventEntry[],
): Found {
  const open = events.filter((event) => event.open);
  return {
    ...{
      externalid: number,
      status,
      clock: Math.floor(createdAt / 1000),
      assignee,
      group,
      priority,
      open: open.length,
    },
    nseverity:
      events.length === 0
        ? undefined
        : Math.max(...(open.length > 0 ? open : events).map(({ nseverity }) => nseverity)),
    ...firstEvents(events, SHOWN_EVENTS),
    position: { number, createdAt },
  };
}

/** Those without a value come last in either order. */
function sorted(found: readonly Found[], keyOf: (entry: Found) => number | string, order: 'asc' | 'desc'): Found[] {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const sign = order === 'asc' ? 1 : -1;
  const isBlank = (entry: Found): number => Number(keyOf(entry) === '');
  return found.toSorted((a, b) => isBlank(a) - isBlank(b) || sign * compare(String(keyOf(a)), String(keyOf(b))));
}

import type { Uses } from '../../delivery/parts.js';
import { listIncidents, type IncidentFilter, type Position } from '../../store/incidentList.js';
import type { KnownIncident } from '../../store/incidents.js';
import type { Call } from '../router.js';
import { readCursor, writeCursor } from './cursor.js';
import { firstEvents, visibleEvents, type EventEntry } from './incidentEvents.js';
import { requireProblemsPage } from './permission.js';

interface Request extends IncidentFilter {
  readonly search?: string;
  readonly after?: string;
  readonly limit?: number;
}

const BATCH = 50;
const SHOWN_EVENTS = 5;
/** A user who may see few of very many incidents gets what was found by then, and a place to go on from. */
const SEARCH_MS = 3000;

/** The incidents that have an event that the user may see, newest first, as last read from Remedy. */
export async function tickets(
  { config, database, remedy }: Uses<'config' | 'database' | 'remedy'>,
  { request, user, deadline }: Call<Request>,
): Promise<object> {
  requireProblemsPage(user);
  const { limit = 50 } = request;
  const search = request.search?.trim().toLowerCase() ?? '';
  const until = Math.min(deadline, performance.now() + SEARCH_MS);
  const found: { incident: KnownIncident; events: EventEntry[] }[] = [];
  let position: Position | undefined = request.after ? readCursor(request.after, config.listen.token) : undefined;
  do {
    const incidents = await listIncidents(database, request, position, BATCH);
    const visible = await visibleEvents(
      database,
      user,
      incidents.map(({ number }) => number),
    );
    for (const incident of incidents) {
      const events = visible.get(incident.number) ?? [];
      const texts = [incident.number, ...events.map(({ host, name }) => `${host}: ${name}`)];
      const mayShow = events.length > 0 || user.superAdmin;
      if (mayShow && texts.some((text) => text.toLowerCase().includes(search))) found.push({ incident, events });
    }
    position = incidents.length < BATCH ? undefined : incidents.at(-1);
  } while (position && found.length <= limit && performance.now() < until);

  const end = found.length > limit ? found[limit - 1]?.incident : position;
  const data = found.slice(0, limit).map(({ incident: { number, status, assignee, group, createdAt }, events }) => ({
    ...{ externalid: number, status, clock: Math.floor(createdAt / 1000), assignee, group, url: remedy.urlOf(number) },
    ...firstEvents(events, SHOWN_EVENTS),
  }));
  return { data, next: end && writeCursor(end, config.listen.token) };
}

import type { Wiring } from '../delivery/parts.js';
import { reportToAlerts } from '../intake/reporter.js';
import { takeSavedRequests } from '../intake/savedRequests.js';
import { Webhook } from '../intake/webhook.js';
import { Budget } from '../protocol/budget.js';
import { acknowledge, parseEntry } from '../protocol/handlers/acknowledge.js';
import { retry, status } from '../protocol/handlers/administration.js';
import { changed } from '../protocol/handlers/changed.js';
import { Feed } from '../protocol/handlers/feed.js';
import { link } from '../protocol/handlers/link.js';
import { createMetrics } from '../protocol/handlers/metrics.js';
import { query } from '../protocol/handlers/query.js';
import { states } from '../protocol/handlers/states.js';
import { ticket } from '../protocol/handlers/ticket.js';
import { tickets } from '../protocol/handlers/tickets.js';
import { unattended } from '../protocol/handlers/unattended.js';
import { acceptAlert, testLinks } from '../protocol/handlers/webhook.js';
import { parseRequest } from '../protocol/json.js';
import { listen } from '../protocol/listeners.js';
import { Router } from '../protocol/router.js';
import { adoptTickets } from '../store/adopt.js';
import { pullBackFutureTimes } from '../store/futureTimes.js';
import { prune, pruneIncidents } from '../store/prune.js';
import { noteLastTicketId } from '../store/tickets.js';
import { Announcements } from '../sync/announcements.js';
import { parseDuration } from '../util/duration.js';
import { Loop } from '../util/loop.js';
import { within } from '../util/wait.js';
import { ZabbixApi } from '../zabbix/api.js';
import { Settings } from '../zabbix/settings.js';
import { wireWorkers } from './workers.js';

export interface Bridge {
  stop(): Promise<void>;
}

/** Wires the parts of a bridge together and starts them. */
export async function startBridge(parts: Wiring): Promise<Bridge> {
  const { config, database, log } = parts;
  const api = ZabbixApi.of(config.zabbix);
  const workers = wireWorkers(parts, api);
  const { dispatcher, scanner, reconciler } = workers;
  const webhook = new Webhook(parts, scanner, dispatcher);
  const feed = new Feed(parts);
  const announcements = new Announcements(parts);
  const router = new Router(parts, {
    'media.query': (call) => query(parts, call),
    'media.acknowledge': (call) => acknowledge(parts, dispatcher, call),
    'media.subscribe': (call) => feed.subscribe(call),
    'media.ticket': (call) => ticket(parts, call),
    'media.states': (call) => states(parts, call),
    'media.link': (call) => link(parts, call),
    'media.tickets': (call) => tickets(parts, call),
    'media.unattended': (call) => unattended(parts, call),
    'media.status': (call) => status(parts, call),
    'media.retry': (call) => retry(parts, dispatcher, call),
  });
  const refreshSettings = async (): Promise<void> => {
    parts.settings = await Settings.read(database, config);
    parts.remedy.configure(parts.settings.values);
  };

  const tokens = [config.listen.token];
  const listeners = await listen(
    config.listen,
    { router, budget: new Budget(), log },
    {
      'GET /healthz': { answer: () => 'ok\n' },
      'GET /metrics': { answer: createMetrics(parts, dispatcher, scanner, reconciler) },
      'POST /media': { answer: (body) => router.answer(body) },
      'POST /alert': { tokens, answer: async (body) => acceptAlert(parts, webhook, await parseRequest(body)) },
      'POST /changed': {
        tokens: [...tokens, ...(config.listen.notifyToken ? [config.listen.notifyToken] : [])],
        answer: (body, query) => changed(announcements, body, query),
      },
      'POST /test': { tokens, answer: () => refreshSettings().then(() => testLinks(parts)) },
    },
  );

  const keepMs = parseDuration(config.delivery.keep);
  const longestWaitMs = Math.max(parseDuration(config.delivery.settle), parseDuration(config.delivery.maxBackoff));
  const soonIf = (more: boolean): number | undefined => (more ? 100 : undefined);
  let prunedUpTo = '';
  const loops = [
    ...workers.loops,
    new Loop('Reading the settings', 2000, log, refreshSettings),
    new Loop('Following the clock', 2000, log, async () => {
      await database.synchronise();
      await database.exclusive((tx) => pullBackFutureTimes(tx, longestWaitMs));
    }),
    new Loop('Reporting to alerts', 500, log, () => reportToAlerts(database)),
    new Loop('Noting ticket IDs', 500, log, async () => void (await database.unlessLocked(noteLastTicketId))),
    new Loop("Looking for operators' requests", 10_000, log, async () => {
      if (await takeSavedRequests(parts, parseEntry)) dispatcher.wake();
    }),
    feed.loop,
    announcements.loop,
    new Loop('Adopting tickets', 10_000, log, () => database.exclusive(adoptTickets).then(soonIf)),
    new Loop('Pruning', Math.max(1000, Math.min(keepMs, 60_000)), log, async () => {
      if (await database.exclusive((tx) => prune(tx, keepMs))) return soonIf(true);
      prunedUpTo = await pruneIncidents(database, keepMs, prunedUpTo);
      return undefined;
    }),
  ];
  for (const part of [dispatcher, scanner, ...loops]) part.start();

  return {
    async stop() {
      const background = Promise.all([scanner, ...loops].map((part) => part.stop()));
      await listeners.close(dispatcher.stop());
      await within(5000, background);
      await Promise.all([parts.remedy.close(), api?.close()]);
    },
  };
}

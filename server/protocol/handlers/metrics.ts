import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Outcome } from '../../core/delivery.js';
import type { Dispatcher } from '../../delivery/dispatcher.js';
import type { Uses } from '../../delivery/parts.js';
import type { AlertScanner } from '../../intake/alertScanner.js';
import { Reconciler } from '../../intake/reconciling/reconciler.js';
import { PASSING_OVER } from '../../intake/takeAlerts.js';
import { CAUSES } from '../../intake/unattended.js';
import { readFigures } from '../../store/figures.js';
import { readState } from '../../store/state.js';
import { SYNCED } from '../../sync/round.js';
import { within } from '../../util/wait.js';

const OUTCOMES = ['create', 'reopen', 'note', 'attach', 'suppress', 'resolve', 'nothing', 'failed', 'retry', 'unknown'];
const FAILURE_KINDS = ['transient', 'permanent', 'unknown'];
const BUCKETS = [0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20];
const FRESH_MS = 1000;
/** Within the time-out of a Zabbix item. */
const DATABASE_MS = 2000;

function labelOf(outcome: Outcome): string | undefined {
  if (outcome.state !== 'again') return outcome.state === 'done' ? outcome.action : 'failed';
  return outcome.reason && (outcome.uncertain?.refused === false ? 'unknown' : 'retry');
}

/** Returns what answers `GET /metrics`. */
export function createMetrics(
  { database, remedy }: Uses<'database' | 'remedy'>,
  dispatcher: Dispatcher,
  scanner: AlertScanner,
  reconciler: Reconciler,
): () => Promise<string> {
  const registry = new Registry();
  const named = (name: string, help: string): { name: string; help: string; registers: Registry[] } => {
    return { name: `zabbix_remedy_${name}`, help, registers: [registry] };
  };
  const gauge = (name: string, help: string): Gauge => new Gauge(named(name, help));

  const deliveries = new Counter({
    ...named('deliveries_total', "This bridge's attempts, by outcome."),
    labelNames: ['outcome'],
  });
  const errors = new Counter({
    ...named('remedy_errors_total', 'Failed calls to Remedy, by kind.'),
    labelNames: ['kind'],
  });
  const passedOver = new Counter({
    ...named('alerts_passed_over_total', 'Alerts that this bridge gave no delivery, by reason.'),
    labelNames: ['reason'],
  });
  const latency = new Histogram({
    ...named('remedy_call_seconds', 'Calls to Remedy.'),
    labelNames: ['operation'],
    buckets: BUCKETS,
  });
  const remedyUp = gauge(
    'remedy_up',
    '0 while this bridge cannot use Remedy, or different deliveries fail and none succeeds.',
  );
  const databaseUp = gauge(
    'database_up',
    '0 while this bridge cannot read the database; the figures below are then old.',
  );
  const backlog = gauge('backlog', 'Unfinished deliveries.');
  const oldest = gauge('backlog_oldest_seconds', 'The age of the oldest unfinished delivery.');
  const failed = gauge('failed_deliveries', 'Failed deliveries that wait to be retried or dropped.');
  const lag = gauge('sync_lag_seconds', 'The time since the last complete sync round began.');
  const missing = gauge('missing_incidents', 'Incidents that cannot be seen in Remedy, and are not taken as deleted.');
  const unattended = new Gauge({
    ...named('unattended_problems', 'Open problems without an active incident, by cause.'),
    labelNames: ['cause'],
  });
  const untold = gauge('untold_changes', 'Changes that Zabbix has not been told yet.');

  for (const outcome of OUTCOMES) deliveries.inc({ outcome }, 0);
  for (const kind of FAILURE_KINDS) errors.inc({ kind }, 0);
  for (const reason of Object.keys(PASSING_OVER)) passedOver.inc({ reason }, 0);
  scanner.onPassedOver = (reason) => passedOver.inc({ reason });
  dispatcher.on('recorded', (attempts) => {
    for (const outcome of attempts.map((attempt) => labelOf(attempt.outcome))) if (outcome) deliveries.inc({ outcome });
  });
  remedy.onCall = (operation, seconds, kind) => {
    latency.observe({ operation }, seconds);
    if (kind) errors.inc({ kind });
  };

  const started = database.now();
  const read = async (): Promise<boolean> => {
    const figures = await readFigures(database);
    backlog.set(figures.backlog);
    oldest.set(figures.oldestSeconds);
    failed.set(figures.failed);
    untold.set(figures.untold);
    missing.set(figures.missing);
    lag.set((database.now() - Number((await readState(database, SYNCED)) ?? started)) / 1000);
    return true;
  };
  // The route needs no token, so however often it is asked, one reading at a time serves all.
  let reading = Promise.resolve(false);
  let staleAt = 0;
  return async () => {
    if (performance.now() >= staleAt) {
      staleAt = Infinity;
      reading = read()
        .catch(() => false)
        .finally(() => (staleAt = performance.now() + FRESH_MS));
    }
    remedy.probeIfIdle();
    databaseUp.set(Number((await within(DATABASE_MS, reading)) ?? false));
    remedyUp.set(Number(!remedy.linkFault));
    for (const cause of CAUSES) {
      unattended.set({ cause }, reconciler.unattended.filter((problem) => problem.cause === cause).length);
    }
    return registry.metrics();
  };
}

import type { NewDelivery } from '../core/delivery.js';
import { blamesMonitoring, FAILED, type EventKind } from '../core/event.js';
import type { Uses } from '../delivery/parts.js';
import { echoTest, type Cause } from '../store/changes.js';
import { notePassedOver } from '../store/enqueue.js';
import { noteFindings } from '../store/findings.js';
import { pluck } from '../util/collections.js';
import { parseDuration } from '../util/duration.js';
import { isNotMeant, kindOf, problemOf, type Alert } from '../zabbix/alerts.js';
import { openProblems, readEvents, readVariables, type ZabbixEvent } from '../zabbix/events.js';
import { whyUnmonitored } from '../zabbix/monitoring.js';
import { Settings } from '../zabbix/settings.js';
import { readAcknowledgements, updateVariables } from '../zabbix/updates.js';
import { newDelivery, stopMarker } from './newDelivery.js';
import { asAllowed } from './operatorWords.js';
import { submit } from './submit.js';

/** Why an alert gets no delivery. */
export const PASSING_OVER = {
  clone: 'its media type is a clone that leads elsewhere',
  not_meant: 'its media type was disabled, or had no message for it',
  event_gone: 'Zabbix has deleted its event',
  not_a_trigger: "its event is not a trigger's",
  too_old: 'it is older than delivery.catchUp, and its problem has ended',
} as const;
export type PassingOver = keyof typeof PASSING_OVER;

/** What {USER.FULLNAME} gives unless the recipient shares a user group with the operator, as ours hardly will. */
const HIDDEN_USER = 'Inaccessible user';

export function causeOf(alert: Alert): Cause {
  return { kind: kindOf(alert), eventid: problemOf(alert), acknowledgeid: alert.acknowledgeid ?? undefined };
}

/** The settings by which to judge these alerts. A clone may have been made or changed a moment ago. */
export async function settingsFor(
  { settings, database, config }: Uses<'config' | 'database' | 'settings'>,
  alerts: readonly Alert[],
): Promise<Settings> {
  const allOurs = alerts.every(({ mediatypeid }) => mediatypeid === settings.mediaType?.mediatypeid);
  return allOurs ? settings : Settings.read(database, config);
}

/**
 * Notes the alerts that get no delivery. Returns the others, and why each of those that are new was passed over. The
 * echoes of our own updates are to be expected, so they are neither logged nor among those reasons.
 */
export async function sortOut(
  parts: Uses<'config' | 'database' | 'log' | 'settings'>,
  alerts: readonly Alert[],
  events: ReadonlyMap<string, ZabbixEvent>,
): Promise<{ wanted: Alert[]; echoes: Alert[]; passedOver: PassingOver[] }> {
  const { database, config, log } = parts;
  const { mediatypeids } = await settingsFor(parts, alerts);
  const oldest = database.now() - parseDuration(config.delivery.catchUp);
  const isOld = ({ status, clock }: Alert): boolean => status === FAILED && clock * 1000 < oldest;
  const open = await openProblems(database, alerts.filter(isOld).map(problemOf));
  const reasonFor = (alert: Alert): PassingOver | undefined => {
    const event = events.get(problemOf(alert));
    if (!mediatypeids.includes(alert.mediatypeid ?? '')) return 'clone';
    if (isNotMeant(alert)) return 'not_meant';
    if (!event) return 'event_gone';
    if (!event.isTrigger) return 'not_a_trigger';
    return isOld(alert) && !open.has(event.eventid) ? 'too_old' : undefined;
  };

  const unwanted = alerts.flatMap((alert) => [reasonFor(alert) ?? []].flat().map((reason) => ({ ...alert, reason })));
  const meant = alerts.filter((alert) => !reasonFor(alert));
  const isEcho = await echoTest(database, meant.map(causeOf));
  const echoes = meant.filter((alert) => isEcho(causeOf(alert)));
  const all = [...unwanted, ...echoes];
  const noted = all.length > 0 ? await database.exclusive((tx) => notePassedOver(tx, all)) : undefined;
  const fresh = unwanted.filter(({ alertid }) => noted?.has(alertid));
  for (const { alertid, eventid, reason } of fresh) {
    log.warn(`Passing over an alert: ${PASSING_OVER[reason]}`, { alert: alertid, eventid });
  }
  const wanted = meant.filter((alert) => !isEcho(causeOf(alert)));
  return { wanted, echoes, passedOver: pluck(fresh, 'reason') };
}

export function eventsOf({ database }: Uses<'database'>, alerts: readonly Alert[]): Promise<Map<string, ZabbixEvent>> {
  return readEvents(database, alerts.map(problemOf));
}

/** Queues the alerts of triggers' events, and returns the IDs of their deliveries. */
export async function takeAlerts(
  parts: Uses<'config' | 'database' | 'instance' | 'rules' | 'settings'>,
  alerts: readonly Alert[],
  events: ReadonlyMap<string, ZabbixEvent>,
): Promise<string[]> {
  const deliveries = await deliveriesOfAlerts(parts, alerts, events);
  const stored = await submit(parts, deliveries);
  // Monitoring may resume before the reconciler has seen that it stopped.
  const stops = deliveries.filter(
    ({ kind, variables }) => kind === 'cancelled' && blamesMonitoring(variables.message ?? ''),
  );
  if (stops.length > 0) await parts.database.exclusive((tx) => noteFindings(tx, 'stopped', stops));
  return pluck(stored.values(), 'deliveryid');
}

export async function deliveriesOfAlerts(
  parts: Uses<'config' | 'database' | 'instance'>,
  alerts: readonly Alert[],
  events: ReadonlyMap<string, ZabbixEvent>,
): Promise<NewDelivery[]> {
  const { database, instance } = parts;
  const variables = await readVariables(
    database,
    [...events.values()].filter(({ isTrigger }) => isTrigger),
  );
  const updates = await readAcknowledgements(
    database,
    alerts.flatMap(({ acknowledgeid }) => acknowledgeid ?? []),
  );
  const deliveries = alerts.flatMap((alert): NewDelivery[] => {
    const event = variables.get(problemOf(alert));
    if (!event) return [];
    const update = updates.get(alert.acknowledgeid ?? '');
    const operator = update?.operator ?? HIDDEN_USER;
    const text = alert.message.replace(HIDDEN_USER, () => operator);
    const message = { ...alert, message: text, kind: kindOf(alert), acknowledgeid: alert.acknowledgeid ?? undefined };
    const all = { ...event, ...updateVariables(update) };
    const delivery = newDelivery(instance, all, message, identityOf(alert, message.kind));
    return [{ ...asAllowed(parts, delivery, update), alert }];
  });
  for (const [at, delivery] of deliveries.entries()) {
    const stopped = delivery.kind === 'cancelled' && (await whyUnmonitored(database, delivery.triggerid));
    if (stopped) deliveries[at] = { ...delivery, marker: await stopMarker(parts, delivery, stopped) };
  }
  return deliveries;
}

/** Alerts that differ only in their recipient have the same identity, and so do the attempts of one alert. */
function identityOf(alert: Alert, kind: EventKind): string[] {
  if (kind === 'problem') return [alert.actionid, String(alert.esc_step)];
  if (kind === 'cancelled') return [alert.actionid];
  return alert.acknowledgeid === null ? [] : [alert.acknowledgeid];
}

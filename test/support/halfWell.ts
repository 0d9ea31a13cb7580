import type { Trouble } from '../../server/playground/simulator/simulator.js';
import { waitFor } from './wait.js';
import type { World } from './world.js';

export const fault = (number: number | undefined, text = 'Trouble'): Trouble => ({ type: 'fault', number, text });

/** Raises a problem of a new trigger and hands its alert to the bridge. */
export async function alerted(world: World, alert: object = {}, trigger: object = {}) {
  const eventid = await (await world.zabbix.trigger(trigger)).raise();
  await world.alert(eventid, alert);
  return eventid;
}

/** Raises many problems without delivering them. */
export async function problems(world: World, host: string, count: number) {
  const storm = await world.zabbix.triggers(host, count);
  await storm.send('down');
  return storm.problems();
}

/** The incidents that `world.alert` has made for this event, linked or not. */
export function incidentsFor(world: World, eventid: string) {
  return world.desk.all().filter(({ fields }) => fields.Summary === `Event ${eventid}`);
}

/** The event's newest delivery, once `test` holds for it. */
export function delivery(world: World, eventid: string, test: (row: any) => boolean) {
  return waitFor(`a delivery of event ${eventid} for which ${test}`, async () => {
    const row = (await world.deliveries(eventid)).findLast(({ kind }) => kind !== 'audit');
    return row && test(row) && row;
  });
}

export async function metric(world: World, name: string, setup = world.setup) {
  const text = await (await fetch(`${setup.http}/metrics`)).text();
  const line = text.split('\n').find((each) => each.startsWith(`zabbix_remedy_${name} `));
  return Number(line?.split(' ').at(-1));
}

export function metricBecomes(world: World, name: string, value: number) {
  return waitFor(`${name} to be ${value}`, async () => (await metric(world, name)) === value);
}

/** One line of `check`, as `status: detail`. */
export async function finding(world: World, name: string) {
  const { status, detail } = (await world.check()).find((each) => each.name === name) ?? {};
  return `${status}: ${detail}`;
}

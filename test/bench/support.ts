import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Program } from '../support/cli.js';
import { waitFor } from '../support/wait.js';
import { World, type WorldOptions } from '../support/world.js';
import type { Zabbix } from '../support/zabbix.js';

export interface Result {
  measure: string;
  figures: string;
  target: string;
  met: boolean;
}

export const LONG_MS = 1_800_000;

export async function inWorld<T>(options: WorldOptions, work: (world: World) => Promise<T>) {
  // The tests' worlds leave this read out. A site has it.
  const sync = { readNew: true, ...options.config?.sync };
  const asAtASite = { ownSandbox: true, lean: false };
  const world = new World({ ...asAtASite, ...options, config: { ...options.config, sync } });
  try {
    return await work(await world.start());
  } finally {
    await world.stop();
  }
}

/** Stands in for ServiceNow: it answers each request after `latencyMs`, or never, and stores nothing. */
export async function startDesk(latencyMs: number) {
  const desk = { url: '', arrivals: [] as number[], stop: () => server.close().closeAllConnections() };
  const server = createServer((request, response) => {
    const number = desk.arrivals.push(performance.now());
    const answer = () =>
      response.writeHead(201).end(JSON.stringify({ result: { sys_id: `s${number}`, number: `INC${number}` } }));
    request.resume();
    if (latencyMs === 0) answer();
    else if (latencyMs < Infinity) setTimeout(answer, latencyMs);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  desk.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return desk;
}

/** Sends the problems of one host group by a media type. */
export async function alertBy(zabbix: Zabbix, mediatypeid: string, sendto: string, group: string) {
  const groups = [await zabbix.userGroup({ [group]: 2 })];
  const { userid } = await zabbix.user({ groups, medias: [{ mediatypeid, sendto }] });
  await zabbix.create('action', {
    ...{ name: sendto, eventsource: 0 },
    filter: { evaltype: 0, conditions: [{ conditiontype: 0, value: await zabbix.groupId(group) }] },
    operations: [{ operationtype: 0, opmessage: { default_msg: 1, mediatypeid }, opmessage_usr: [{ userid }] }],
  });
}

/** Zabbix's own ServiceNow media type, as shipped but for unlimited sessions. */
export async function usePeer(zabbix: Zabbix, url: string) {
  const { mediatypeid } = await zabbix.mediaType('ServiceNow');
  await zabbix.call('mediatype.update', { mediatypeid, status: 0, maxsessions: 0 });
  await zabbix.setParameters({ servicenow_user: 'bench', servicenow_password: 'bench' }, 'ServiceNow');
  await alertBy(zabbix, mediatypeid, url, 'Linux servers');
}

export function sentAlerts(zabbix: Zabbix, count: number) {
  const query = 'SELECT COUNT(*) AS count FROM alerts WHERE status = 1';
  return waitFor(`${count} sent alerts`, async () => Number((await zabbix.rows(query))[0].count) >= count, LONG_MS);
}

export function peakResidentMb({ child }: Program) {
  return (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))![1]) * 1024) / 1e6;
}

/** A table of the numbers from 1 to `count`, in the column `seq`. */
export function numbersUpTo({ sandbox }: Zabbix, count: number) {
  return sandbox.database === 'postgresql' ? `generate_series(1, ${count}) AS numbers (seq)` : `seq_1_to_${count}`;
}

/** Far above the IDs that this Zabbix server gives out. */
export const BASE = 10_000_000;

/** Writes problems to Zabbix's tables, with alerts that it gave up on, and returns when the bridge has taken them in. */
export async function insertBacklog({ zabbix }: World, count: number) {
  const now = Math.floor(Date.now() / 1000);
  await zabbix.rows(`INSERT INTO events (eventid, objectid, clock, value, name, severity)
    SELECT ${BASE} + seq, ${BASE} + seq, ${now}, 1, CONCAT('Problem ', seq), 4 FROM ${numbersUpTo(zabbix, count)}`);
  await zabbix.rows(
    `INSERT INTO alerts (alertid, actionid, eventid, clock, mediatypeid, sendto, subject, message, status, error, esc_step, parameters)
     SELECT ${BASE} + seq, (SELECT MAX(actionid) FROM actions), ${BASE} + seq, ${now}, ?, 'noc',
       CONCAT('Problem ', seq), REPEAT('Details. ', 30), 2, 'Cannot reach the bridge.', 1, '' FROM ${numbersUpTo(zabbix, count)}`,
    [BigInt((await zabbix.mediaType()).mediatypeid)],
  );
  while ((await zabbix.rows(`SELECT 1 FROM remedy_alert WHERE alertid = ${BASE + count}`)).length === 0)
    await sleep(250);
}

/** Lets Remedy come back, and returns the time from its first call until the last delivery is recorded. */
export async function timeToDrain({ zabbix, remedy }: World) {
  let started = 0;
  remedy.trouble = () => void (started ||= performance.now());
  await remedy.up();
  while ((await zabbix.rows('SELECT 1 FROM remedy_lane LIMIT 1')).length > 0) await sleep(50);
  return performance.now() - started;
}

export function callsTo({ remedy }: World) {
  return Object.values(remedy.calls).reduce((sum, count) => sum + count);
}

export function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

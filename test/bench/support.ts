import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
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
  const world = new World({ ...options, config: { ...options.config, sync } });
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

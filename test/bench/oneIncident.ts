import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { entriesOf, PER_HOST } from '../support/crowd.js';
import { startRelay } from '../support/relay.js';
import { told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import type { World } from '../support/world.js';
import { callsTo, insertBacklog, inWorld, LONG_MS, peakResidentMb, timeToDrain, type Result } from './support.js';
import { STORM_CONFIG } from './throughput.js';

const ROUND_TRIP_MS = 20;
const ATTACHED = 150;

const named = ({ desk }: World) => desk.all().reduce((sum, incident) => sum + 1 + entriesOf(incident).length, 0);
const count = async ({ zabbix }: World, rows: string) =>
  Number((await zabbix.rows(`SELECT COUNT(*) AS count FROM ${rows}`))[0].count);

export function oneIncident(problems: number): Promise<Result[]> {
  return inWorld({ rules: PER_HOST, config: STORM_CONFIG }, async (world) => {
    const storm = await world.zabbix.triggers('storm', problems);
    world.remedy.latencyMs = 400;
    world.remedy.resetCounters();
    await storm.send('down');
    const when = async (holds: () => boolean | Promise<boolean>) => {
      while (!(await holds())) await sleep(100);
      return performance.now();
    };
    const alerts = (which: string) =>
      when(async () => (await count(world, `alerts WHERE acknowledgeid IS NULL ${which}`)) >= problems);
    const [made, sent, done] = await Promise.all([
      alerts(''),
      alerts('AND status = 1'),
      when(() => named(world) >= problems),
    ]);
    if (world.desk.all().length !== 1 || named(world) !== problems)
      throw new Error(`${named(world)} entries for ${problems} problems`);
    const after = (time: number) =>
      `${(Math.abs(done - time) / 1000).toFixed(1)} s ${done < time ? 'before' : 'after'}`;
    return [
      {
        measure: `${problems} problems that join one incident, desk at 400 ms`,
        figures:
          `all named ${after(sent)} Zabbix had sent its last alert, and ${after(made)} it had made that; ` +
          `a call for ${(problems / callsTo(world)).toFixed(0)} problems; peak ${peakResidentMb(world.bridge).toFixed(0)} MB resident`,
        target: 'within 5 s of the sending; a call for 10 or more',
        met: done - sent <= 5000 && callsTo(world) <= problems / 10,
      },
    ];
  });
}

/** Passes a TCP connection on, with each direction taking half the round trip. */
async function startDelay(port: number, roundTripMs: number) {
  const later = (work: () => unknown) => (roundTripMs > 0 ? setTimeout(work, roundTripMs / 2) : work());
  const pass = (from: Socket, to: Socket) =>
    from
      .setNoDelay()
      .on('data', (data) => later(() => to.write(data)))
      .on('close', () => later(() => to.destroy()))
      .on('error', () => undefined);
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    pass(near, far);
    pass(far, near);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return (server.address() as AddressInfo).port;
}

function drainOne(problems: number, roundTripMs: number) {
  return inWorld(
    { rules: 'key: all\nroute: [{attach: All, toSourceKey: all}]', config: STORM_CONFIG },
    async (world) => {
      const database = new URL(world.zabbix.sandbox.databaseUrl);
      database.port = String(await startDelay(Number(database.port), roundTripMs));
      await world.restartBridge({ zabbix: { database: database.href } });
      await world.remedy.down();
      await insertBacklog(world, problems);
      const ms = await timeToDrain(world);
      if (named(world) !== problems) throw new Error(`${named(world)} entries for ${problems} problems`);
      return ms;
    },
  );
}

export async function farDatabase(problems: number): Promise<Result[]> {
  const [near, far] = [await drainOne(problems, 0), await drainOne(problems, ROUND_TRIP_MS)];
  return [
    {
      measure: `${problems} deliveries to one incident, with ${ROUND_TRIP_MS} ms to the database and back`,
      figures: `${(far / near).toFixed(1)} times the time without (${(far / 1000).toFixed(1)} s, ${(near / 1000).toFixed(1)} s)`,
      target: 'at most 2 times',
      met: far <= 2 * near,
    },
  ];
}

export function oneChange(): Promise<Result[]> {
  return inWorld({ rules: PER_HOST }, async (world) => {
    const api = await startRelay(world.zabbix.sandbox.url);
    await world.restartBridge({ zabbix: { url: api.origin }, sync: { interval: '1s' } });
    await (await world.zabbix.triggers('storm', ATTACHED)).send('down');
    const echoes = async (messages: number) => {
      const taken = 'alerts JOIN remedy_alert USING (alertid) WHERE acknowledgeid IS NOT NULL';
      await waitFor('the echoes', async () => (await count(world, taken)) === messages * ATTACHED, LONG_MS);
      await told(world);
    };
    await echoes(1);
    api.seen.length = 0;
    world.desk.edit(world.desk.all()[0].number, { Assignee: 'On-call' });
    await echoes(2);
    api.stop();
    const queued = await count(world, "remedy_delivery WHERE kind = 'update'");
    return [
      {
        measure: `One change to an incident with ${ATTACHED} problems`,
        figures: `API calls: ${api.seen.length}; echoes in the queue: ${queued}`,
        target: 'at most 2, and none',
        met: api.seen.length <= 2 && queued === 0,
      },
    ];
  });
}

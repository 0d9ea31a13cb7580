import { openIncidents } from '../support/crowd.js';
import { startRelay } from '../support/relay.js';
import { messagesOf, syncRounds, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { callsTo, inWorld, LONG_MS, peakResidentMb, type Result } from './support.js';
import { STORM_CONFIG } from './throughput.js';

const INCIDENTS = 10_000;
const INTERVAL_S = 5;
const LATENCY_MS = 50;

function quietRound(api: 'soap' | 'rest'): Promise<Result[]> {
  return inWorld(
    { api, upTo: 'bridge', config: { log: { level: 'debug' }, remedy: { concurrency: 1 } } },
    async (world) => {
      const { zabbix, remedy, desk } = world;
      const { eventid, number } = await world.ticketed();
      await told(world);
      await openIncidents(world, 'A', INCIDENTS - 1);
      const urgent = await (await zabbix.trigger()).raise();
      const [frontend, server] = [await startRelay(zabbix.sandbox.url), await startRelay(remedy.origin)];
      const url = api === 'rest' ? server.origin : remedy.url;
      remedy.latencyMs = LATENCY_MS;
      remedy.resetCounters();
      await world.restartBridge({
        zabbix: { url: frontend.origin },
        remedy: { url },
        sync: { interval: `${INTERVAL_S}s` },
      });

      // The first round reads everything. With a single slot, a delivery that did not go first would wait for its end.
      await waitFor('the first round', () => remedy.calls.list > 2, LONG_MS);
      const before = remedy.calls.list;
      let overtaken = 0;
      remedy.trouble = ({ operation }) => void (operation === 'create' && (overtaken = remedy.calls.list - before));
      await world.alert(urgent);
      await world.incidentOf(urgent);

      await syncRounds(world, 2);
      remedy.resetCounters();
      frontend.seen.length = server.seen.length = 0;
      await syncRounds(world);
      const [calls, apiCalls] = [callsTo(world), frontend.seen.length];
      const fields = Math.max(
        ...server.seen.map(
          ({ url }) => new URL(url, server.origin).searchParams.get('fields')?.split(',').length ?? Infinity,
        ),
      );

      const changed = performance.now();
      desk.edit(number, { Assignee: 'On-call' });
      await waitFor('the message', async () => (await zabbix.updates(eventid)).length > 1, LONG_MS);
      const visibleS = (performance.now() - changed) / 1000;
      const memory = peakResidentMb(world.bridge);
      await world.bridge.stop();
      for (const relay of [frontend, server]) relay.stop();
      const roundS = Number([...world.bridge.stderr.matchAll(/"ms":(\d+)/g)].at(-1)![1]) / 1000;
      const round = {
        measure: `A sync round over ${INCIDENTS} open incidents, nothing changed, ${api.toUpperCase()}`,
        figures: `${calls} Remedy calls${api === 'rest' ? ` for ${fields} fields` : ''}, ${apiCalls} Zabbix API calls; peak ${memory.toFixed(0)} MB resident`,
        target: 'at most 2, and none; under 200 MB',
        met: calls <= 2 && apiCalls === 0 && fields < 20 && memory < 200,
      };
      if (api === 'rest') return [round];
      return [
        round,
        {
          measure: "A round's calls that go ahead of a new delivery, with one slot",
          ...{ figures: `${overtaken}`, target: 'yields: at most 2', met: overtaken <= 2 },
        },
        {
          measure: 'From a change just after a round until Zabbix shows it',
          figures: `${visibleS.toFixed(1)} s: ${(visibleS / (INTERVAL_S + roundS)).toFixed(2)} times the interval of ${INTERVAL_S} s plus the round's ${roundS.toFixed(1)} s`,
          ...{ target: 'at most 1 times', met: visibleS <= INTERVAL_S + roundS },
        },
      ];
    },
  );
}

export async function sync(): Promise<Result[]> {
  return [...(await quietRound('soap')), ...(await quietRound('rest'))];
}

export function afterStorm(problems: number): Promise<Result[]> {
  return inWorld({ config: { ...STORM_CONFIG, sync: { interval: `${INTERVAL_S}s` } } }, async (world) => {
    const { zabbix, desk } = world;
    await (await zabbix.triggers('storm', problems)).send('down');
    const last = 'SELECT eventid, externalid FROM ticket ORDER BY ticketid LIMIT 1 OFFSET ?';
    const { eventid, externalid } = await waitFor(
      'the incidents',
      async () => (await zabbix.rows(last, [problems - 1]))[0],
      LONG_MS,
    );
    const changed = performance.now();
    desk.edit(externalid, { Status: 'In Progress', Assignee: 'On-call' });
    await waitFor('the message', async () => (await messagesOf(world, eventid)).join().includes('On-call'), LONG_MS);
    const intervals = (performance.now() - changed) / 1000 / INTERVAL_S;
    const [{ untold }] = await zabbix.rows('SELECT COUNT(*) AS untold FROM remedy_change WHERE told = 0');
    return [
      {
        measure: `An agent's change to the last incident of a storm of ${problems}`,
        figures: `told after ${intervals.toFixed(1)} intervals of ${INTERVAL_S} s, ahead of ${untold} of the storm's messages`,
        target: 'within 2 intervals',
        met: intervals <= 2,
      },
    ];
  });
}

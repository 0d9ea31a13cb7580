import { startRelay } from '../support/relay.js';
import { syncRounds, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { inWorld, LONG_MS, numbersUpTo, peakResidentMb, type Result } from './support.js';

const INCIDENTS = 10_000;
const INTERVAL_S = 10;
const LATENCY_MS = 50;

export function sync(): Promise<Result[]> {
  return inWorld({ upTo: 'bridge', config: { log: { level: 'debug' }, remedy: { concurrency: 1 } } }, async (world) => {
    const { zabbix, remedy, desk } = world;
    for (let n = 1; n < INCIDENTS; n++)
      desk.open({ Incident_Number: `A${n}`, Status: 'Assigned', Assigned_Group: 'NOC' });
    await zabbix.rows(`INSERT INTO remedy_incident (externalid, status, assignee, assigned_group, live, imported, created, checked)
      SELECT CONCAT('A', seq), 'Assigned', '', 'NOC', 1, 0, 0, 0 FROM ${numbersUpTo(zabbix, INCIDENTS - 1)}`);
    // Its number sorts last, so each round reads it last.
    const { eventid, number } = await world.ticketed();
    await told(world);
    const api = await startRelay(zabbix.sandbox.url);
    await world.restartBridge({ zabbix: { url: api.origin }, sync: { interval: `${INTERVAL_S}s` } });
    remedy.latencyMs = LATENCY_MS;
    const lastRoundS = () => Number([...world.bridge.stderr.matchAll(/"ms":(\d+)/g)].at(-1)![1]) / 1000;

    await syncRounds(world);
    remedy.resetCounters();
    await syncRounds(world);
    const [calls, apiCalls] = [Object.values(remedy.calls).reduce((sum, count) => sum + count), api.seen.length];

    const changed = performance.now();
    desk.edit(number, { Assignee: 'On-call' });
    await waitFor('the message', async () => (await zabbix.updates(eventid)).length > 1, LONG_MS);
    const [visibleS, roundS] = [(performance.now() - changed) / 1000, lastRoundS()];

    // With a single slot, a delivery that did not go first would wait for the rest of the round.
    const urgent = await (await zabbix.trigger()).raise();
    remedy.resetCounters();
    await waitFor('the next round', () => remedy.calls.list > 0, LONG_MS);
    const before = remedy.calls.list;
    let overtaken = 0;
    remedy.trouble = ({ operation }) => void (operation === 'create' && (overtaken = remedy.calls.list - before));
    await world.alert(urgent);
    await world.incidentOf(urgent);
    api.stop();

    return [
      {
        measure: `A sync round over ${INCIDENTS} open incidents, nothing changed`,
        figures: `${calls} Remedy calls, ${apiCalls} Zabbix API calls; peak ${peakResidentMb(world.bridge).toFixed(0)} MB resident`,
        ...{ target: 'at most 110, and none', met: calls <= 110 && apiCalls === 0 },
      },
      {
        measure: "A round's calls that go ahead of a new delivery, with one slot",
        ...{ figures: `${overtaken}`, target: 'yields: at most 2', met: overtaken <= 2 },
      },
      {
        measure: 'From a change just after its read until Zabbix shows it',
        figures: `${visibleS.toFixed(1)} s: ${(visibleS / (INTERVAL_S + roundS)).toFixed(2)} times the interval of ${INTERVAL_S} s plus the round's ${roundS.toFixed(1)} s`,
        ...{ target: 'at most 1 times', met: visibleS <= INTERVAL_S + roundS },
      },
    ];
  });
}

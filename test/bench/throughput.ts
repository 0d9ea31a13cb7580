import { waitFor } from '../support/wait.js';
import type { World } from '../support/world.js';
import { inWorld, LONG_MS, sentAlerts, startDesk, usePeer, type Result } from './support.js';

const CONCURRENCY = 32;

/** From the desk's first request until it has every incident and Zabbix has marked every alert as sent. */
async function rate({ zabbix }: World, problems: number, desk: { started(): number; incidents(): number }) {
  const storm = await zabbix.triggers('storm', problems);
  await storm.send('down');
  await waitFor('the incidents', () => desk.incidents() >= problems, LONG_MS);
  await sentAlerts(zabbix, problems);
  return (problems * 1000) / (performance.now() - desk.started());
}

function ours(problems: number, latencyMs: number) {
  return inWorld({ config: { remedy: { concurrency: CONCURRENCY }, sync: { interval: '30s' } } }, (world) => {
    let started = 0;
    world.remedy.latencyMs = latencyMs;
    world.remedy.trouble = () => void (started ||= performance.now());
    return rate(world, problems, { started: () => started, incidents: () => world.desk.all().length });
  });
}

function peer(problems: number, latencyMs: number) {
  return inWorld({ upTo: 'zabbix' }, async (world) => {
    const desk = await startDesk(latencyMs);
    await usePeer(world.zabbix, desk.url);
    return rate(world, problems, { started: () => desk.arrivals[0], incidents: () => desk.arrivals.length }).finally(
      desk.stop,
    );
  });
}

export async function slowDesk(problems: number): Promise<Result[]> {
  const limit = CONCURRENCY / 0.4;
  const [own, other] = [await ours(problems, 400), await peer(problems, 400)];
  return [
    {
      measure: `${problems} problems, desk at 400 ms`,
      figures: `${own.toFixed(1)}/s: ${((100 * own) / limit).toFixed(0)}% of the limit, ${(own / other).toFixed(1)} times the peer's ${other.toFixed(1)}/s`,
      target: 'at least 90%, and 9 times',
      met: own >= 0.9 * limit && own >= 9 * other,
    },
  ];
}

export async function instantDesk(problems: number): Promise<Result[]> {
  const [own, other] = [await ours(problems, 0), await peer(problems, 0)];
  return [
    {
      measure: `${problems} problems, instant desk`,
      figures: `${own.toFixed(0)}/s: ${(own / other).toFixed(2)} times the peer's ${other.toFixed(0)}/s`,
      target: 'at least 0.5 times',
      met: own >= other / 2,
    },
  ];
}

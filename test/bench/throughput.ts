import { waitFor } from '../support/wait.js';
import type { World } from '../support/world.js';
import { cpuMs } from './cpu.js';
import { inWorld, LONG_MS, median, sentAlerts, startDesk, usePeer, type Result } from './support.js';

export const STORM_CONFIG = { remedy: { concurrency: 32 }, delivery: { wait: undefined }, sync: { interval: '30s' } };
const PAIRS = 5;

/**
 * The rate is from the desk's first request until it has every incident and Zabbix has marked every alert as sent. The CPU
 * time for each alert starts with the problems.
 */
async function measure({ zabbix }: World, problems: number, desk: { started(): number; incidents(): number }) {
  const storm = await zabbix.triggers('storm', problems);
  await storm.send('OK', [0]);
  const before = cpuMs();
  await storm.send('down');
  await waitFor('the incidents', () => desk.incidents() >= problems, LONG_MS);
  await sentAlerts(zabbix, problems);
  const rate = (problems * 1000) / (performance.now() - desk.started());
  const cpu = Object.entries(cpuMs()).map(([kind, ms]) => [kind, (ms - before[kind]) / problems] as const);
  return { rate, cpu: Object.fromEntries(cpu) };
}

export function ours(problems: number, latencyMs: number) {
  return inWorld({ config: STORM_CONFIG }, (world) => {
    let [started, created] = [0, 0];
    world.remedy.latencyMs = latencyMs;
    world.remedy.trouble = ({ operation }) =>
      void ((started ||= performance.now()), (created += Number(operation === 'create')));
    return measure(world, problems, {
      started: () => started,
      incidents: () => (created < problems ? 0 : world.desk.all().length),
    });
  });
}

function peer(problems: number, latencyMs: number) {
  return inWorld({ upTo: 'zabbix' }, async (world) => {
    const desk = await startDesk(latencyMs);
    await usePeer(world.zabbix, desk.url);
    return measure(world, problems, { started: () => desk.arrivals[0], incidents: () => desk.arrivals.length }).finally(
      desk.stop,
    );
  });
}

export async function slowDesk(problems: number): Promise<Result[]> {
  const limit = STORM_CONFIG.remedy.concurrency / 0.4;
  const [{ rate: own }, { rate: other }] = [await ours(problems, 400), await peer(problems, 400)];
  return [
    {
      measure: `${problems} problems, desk at 400 ms`,
      figures: `${own.toFixed(1)}/s: ${((100 * own) / limit).toFixed(0)}% of the limit, ${(own / other).toFixed(1)} times the peer's ${other.toFixed(1)}/s`,
      target: 'at least 97%, and 9 times',
      met: own >= 0.97 * limit && own >= 9 * other,
    },
  ];
}

export async function instantDesk(problems: number): Promise<Result[]> {
  const pairs: Record<'own' | 'other', Awaited<ReturnType<typeof measure>>>[] = [];
  while (pairs.length < PAIRS) pairs.push({ own: await ours(problems, 0), other: await peer(problems, 0) });
  const ratios = pairs.map(({ own, other }) => own.rate / other.rate);
  const rate = (side: 'own' | 'other') => `${median(pairs.map((pair) => pair[side].rate)).toFixed(0)}/s`;
  const cpu = (side: 'own' | 'other') =>
    Object.keys(pairs[0][side].cpu)
      .map((kind) => `${kind} ${median(pairs.map((pair) => pair[side].cpu[kind])).toFixed(1)}`)
      .join(', ');
  return [
    {
      measure: `${problems} problems, instant desk`,
      figures:
        `${median(ratios).toFixed(2)} times the peer (${ratios.map((ratio) => ratio.toFixed(2)).join(', ')}); ` +
        `${rate('own')} and ${rate('other')}. CPU in ms for an alert: ${cpu('own')}. With the peer: ${cpu('other')}`,
      target: 'at least 1 times',
      met: median(ratios) >= 1,
    },
  ];
}

import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import type { World } from '../support/world.js';
import { alertBy, inWorld, LONG_MS, startDesk, usePeer, type Result } from './support.js';

const PATIENCE_MS = 120_000;

/** From the moment that Zabbix has stored another media type's alert until its receiver has it. */
async function delay({ zabbix }: World, problems: number, hanging: () => boolean) {
  const pager = await startDesk(0);
  const mediatypeid = await zabbix.create('mediatype', {
    ...{ name: 'Pager', type: 4, status: 0, script: `return new HttpRequest().post('${pager.url}', '');` },
    message_templates: [{ eventsource: 0, recovery: 0, subject: 'Page', message: 'Page' }],
  });
  await alertBy(zabbix, mediatypeid, 'on-call', 'Paged');
  await zabbix.host('paged', { groups: ['Paged'] });
  const paged = await zabbix.trigger({ host: 'paged' });
  const storm = await zabbix.triggers('storm', problems);

  await storm.send('down');
  await waitFor('the storm', hanging, LONG_MS);
  const eventid = await paged.raise();
  while ((await zabbix.alerts(eventid)).length === 0) await new Promise((resolve) => setTimeout(resolve, 10));
  const stored = performance.now();
  const [{ unsent }] = await zabbix.rows('SELECT COUNT(*) - 1 AS unsent FROM alerts WHERE status IN (0, 3)');
  const arrived = await waitFor('the page', () => pager.arrivals[0], PATIENCE_MS).catch(() => performance.now());
  pager.stop();
  return { seconds: Math.max(0, arrived - stored) / 1000, unsent, arrived: pager.arrivals.length > 0 };
}

export async function bystander(problems: number): Promise<Result[]> {
  const own = await inWorld({ config: { remedy: { concurrency: 32 } } }, (world) => {
    world.remedy.trouble = every('create', { type: 'hang' });
    return delay(world, problems, () => world.remedy.calls.create > 0);
  });
  const other = await inWorld({ upTo: 'zabbix' }, async (world) => {
    const desk = await startDesk(Infinity);
    await usePeer(world.zabbix, desk.url);
    return delay(world, problems, () => desk.arrivals.length > 0).finally(desk.stop);
  });
  return [
    {
      measure: "Another media type's alert, desk hanging",
      figures:
        `${own.seconds.toFixed(2)} s, with ${own.unsent} alerts of the storm unsent: ` +
        `${(own.seconds / other.seconds).toFixed(3)} times the peer's ${other.seconds.toFixed(1)} s` +
        (other.arrived ? '' : ', when the wait for it was given up'),
      target: 'at most 0.1 times',
      met: own.seconds <= other.seconds / 10,
    },
  ];
}

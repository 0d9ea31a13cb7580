import { launchBrowser, logIn } from '../support/browser.js';
import { waitFor } from '../support/wait.js';
import { callsTo, inWorld, LONG_MS, median, type Result } from './support.js';

const ROWS = 1000;
const ROUNDS = 5;

/** Our request for a page of the problem list, against Zabbix's own for the same rows. */
export function problemList(): Promise<Result[]> {
  return inWorld({ upTo: 'bridge', config: { sync: { readNew: false } } }, async (world) => {
    const { zabbix } = world;
    await world.install('--frontend-dir', zabbix.sandbox.frontendDir);
    await world.restartBridge({ zabbix: { token: undefined } });
    const storm = await zabbix.triggers('storm', ROWS);
    await storm.send('down');
    const eventids = await storm.problems();
    await world.ask({ request: 'media.acknowledge', events: eventids.map((eventid) => ({ eventid })) });
    await waitFor('the tickets', async () => (await zabbix.rows('SELECT 1 FROM ticket')).length === ROWS, LONG_MS);

    const browser = await launchBrowser();
    const page = await logIn(
      browser,
      world,
      (await zabbix.user({ media: {}, rows_per_page: ROWS, refresh: '0' })).username,
    );
    const times = { ours: [] as number[], zabbix: [] as number[] };
    page.on('requestfinished', (request) => {
      const { requestStart, responseEnd } = request.timing();
      if (request.url().includes('action=remedy.')) times.ours.push(responseEnd - requestStart);
      if (request.url().includes('problem.view'))
        times.zabbix[round] = Math.max(times.zabbix[round] ?? 0, responseEnd - requestStart);
    });
    world.remedy.resetCounters();
    let round = 0;
    for (; round < ROUNDS; round++) {
      await page.goto('zabbix.php?action=problem.view&show=3', { timeout: LONG_MS });
      await waitFor(
        'the column',
        async () => (await page.evaluate("document.querySelectorAll('.remedy-column a').length")) === ROWS,
      );
    }
    await browser.close();
    const [ours, own] = [median(times.ours), median(times.zabbix)];
    return [
      {
        measure: `The tickets of ${ROWS} rows in the problem list`,
        figures: `requests for a page: ${times.ours.length / ROUNDS}; ${(ours / own).toFixed(2)} times Zabbix's own request (${ours.toFixed(0)} ms, ${own.toFixed(0)} ms); Remedy calls: ${callsTo(world)}`,
        target: 'one request, and no call',
        met: times.ours.length === ROUNDS && callsTo(world) === 0,
      },
    ];
  });
}

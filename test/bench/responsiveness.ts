import { setTimeout as sleep } from 'node:timers/promises';
import { Program } from '../support/cli.js';
import { useRules } from '../support/rules.js';
import { inWorld, type Result } from './support.js';

const LIMIT_MS = 100;
const RULES =
  "expressions: [{name: what, type: pattern, pattern: '(.*) failed(?!!)', source: '[message]'}]\nkey: '[what_1]'";
const REQUESTS = {
  '50 entries that each cost a pattern 4 million steps': { count: 50, message: `${'a'.repeat(2031)}\nx failed` },
  '1,000 entries of 8,000 Cyrillic characters': { count: 1000, message: 'ж'.repeat(8000) },
};

/** The longest wait for /healthz while a heavy request is taken in. */
export async function responsiveness(): Promise<Result[]> {
  const results: Result[] = [];
  for (const [name, { count, message }] of Object.entries(REQUESTS)) {
    const { longest, whole } = await inWorld({ upTo: 'bridge', rules: '{}' }, async (world) => {
      await useRules(world, RULES);
      const eventid = await (await world.zabbix.trigger()).raise();
      await world.remedy.down();
      const file = world.write(
        'request.json',
        JSON.stringify({
          ...{ request: 'media.acknowledge', sid: world.zabbix.sandbox.token },
          events: Array.from({ length: count }, () => ({ eventid, message })),
        }),
      );
      // From another process, so that sending takes none of this one's time.
      const send = `fetch('${world.setup.http}/media', {method: 'POST', body: require('fs').readFileSync('${file}')})`;
      const sender = new Program(process.execPath, ['-e', send]);
      const [started, waits] = [performance.now(), [] as number[]];
      const taken = 'SELECT lane FROM remedy_lane GROUP BY lane HAVING COUNT(*) >= ?';
      while ((await world.zabbix.rows(taken, [count])).length === 0) {
        const asked = performance.now();
        await (await fetch(`${world.setup.http}/healthz`)).text();
        waits.push(performance.now() - asked);
        await sleep(5);
      }
      const whole = performance.now() - started;
      await sender.stop();
      return { longest: Math.max(...waits.slice(1)), whole };
    });
    results.push({
      measure: `Longest wait for /healthz during a request of ${name}`,
      figures: `${longest.toFixed(0)} ms: ${(longest / whole).toFixed(3)} times the intake's ${(whole / 1000).toFixed(1)} s`,
      target: `about ${LIMIT_MS} ms`,
      met: longest <= 1.2 * LIMIT_MS,
    });
  }
  return results;
}

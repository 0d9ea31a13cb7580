import { setTimeout as sleep } from 'node:timers/promises';
import { inWorld, numbersUpTo, peakResidentMb, type Result } from './support.js';

/** Far above the IDs that this Zabbix server gives out. */
const BASE = 10_000_000;

/** The backlog is written to Zabbix's tables as alerts that it gave up on, and taken in while Remedy is down. */
function drain(backlog: number) {
  return inWorld({ config: { remedy: { concurrency: 32 }, sync: { interval: '30s' } } }, async (world) => {
    const { zabbix, remedy } = world;
    const until = async (query: string, found: boolean) => {
      while ((await zabbix.rows(query)).length > 0 !== found) await sleep(250);
    };
    const now = Math.floor(Date.now() / 1000);
    await remedy.down();
    await zabbix.rows(
      `INSERT INTO ticket SELECT seq, CONCAT('OLD', seq), ${2 * BASE} + seq, ${BASE + 200_000} + seq % 50000, seq, 1 FROM ${numbersUpTo(zabbix, 1_000_000)}`,
    );
    await zabbix.rows(`INSERT INTO events (eventid, objectid, clock, value, name, severity)
      SELECT ${BASE} + seq, ${BASE} + seq, ${now}, 1, CONCAT('Problem ', seq), 4 FROM ${numbersUpTo(zabbix, backlog)}`);
    await zabbix.rows(
      `INSERT INTO alerts (alertid, actionid, eventid, clock, mediatypeid, sendto, subject, message, status, error, esc_step, parameters)
       SELECT ${BASE} + seq, (SELECT MAX(actionid) FROM actions), ${BASE} + seq, ${now}, ?, 'noc',
         CONCAT('Problem ', seq), REPEAT('Details. ', 30), 2, 'Cannot reach the bridge.', 1, '' FROM ${numbersUpTo(zabbix, backlog)}`,
      [BigInt((await zabbix.mediaType()).mediatypeid)],
    );
    await until(`SELECT 1 FROM remedy_alert WHERE alertid = ${BASE + backlog}`, true);

    let started = 0;
    remedy.trouble = () => void (started ||= performance.now());
    await remedy.up();
    await until("SELECT 1 FROM remedy_delivery WHERE state IN ('waiting', 'ready', 'running') LIMIT 1", false);
    const ms = (performance.now() - started) / backlog;
    if (world.desk.all().length !== backlog)
      throw new Error(`${world.desk.all().length} incidents for ${backlog} problems`);
    return { ms, mb: peakResidentMb(world.bridge) };
  });
}

export async function backlog(): Promise<Result[]> {
  const [small, large] = [await drain(10_000), await drain(100_000)];
  return [
    {
      measure: 'Backlog of 100,000 against 10,000, 1 million tickets',
      figures: `${(large.ms / small.ms).toFixed(2)} times per delivery (${large.ms.toFixed(2)} ms, ${small.ms.toFixed(2)} ms); peak ${large.mb.toFixed(0)} MB resident`,
      target: 'at most 1.3 times; under 200 MB',
      met: large.ms <= 1.3 * small.ms && large.mb < 200,
    },
  ];
}

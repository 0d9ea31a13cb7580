import { BASE, insertBacklog, timeToDrain, inWorld, numbersUpTo, peakResidentMb, type Result } from './support.js';

/** The backlog is written to Zabbix's tables as alerts that it gave up on, and taken in while Remedy is down. */
function drain(backlog: number) {
  return inWorld({ config: { remedy: { concurrency: 32 }, sync: { interval: '30s' } } }, async (world) => {
    const { zabbix, remedy } = world;
    await remedy.down();
    await zabbix.rows(
      `INSERT INTO ticket SELECT seq, CONCAT('OLD', seq), ${2 * BASE} + seq, ${BASE + 200_000} + seq % 50000, seq, 1 FROM ${numbersUpTo(zabbix, 1_000_000)}`,
    );
    // Without its trigger, each problem would also get a note that its monitoring has stopped. As prototypes, these
    // need no items, and Zabbix's server does not evaluate them.
    await zabbix.rows(
      `INSERT INTO triggers (triggerid, description, comments, flags) SELECT ${BASE} + seq, 'Trigger', '', 2 FROM ${numbersUpTo(zabbix, backlog)}`,
    );
    await insertBacklog(world, backlog);
    const ms = (await timeToDrain(world)) / backlog;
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

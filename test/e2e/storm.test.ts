import { expect } from 'chai';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('a storm', () => {
  const world = useWorld({ config: { remedy: { concurrency: 5 } } });

  it('frees Zabbix, keeps to the concurrency, lets an operator go first, and makes the fewest calls', async function () {
    const { zabbix, remedy, desk } = world;
    const storm = await zabbix.triggers('rack', 500);
    await zabbix.host('unwatched', { groups: ['No action'] });
    const byHand = await (await zabbix.trigger({ host: 'unwatched' })).raise();
    // A first call that takes long gets a probe sent after it, which is not what is counted here.
    await world.acknowledge(await (await zabbix.trigger({ host: 'unwatched' })).raise());
    remedy.resetCounters();
    remedy.trouble = () => void (remedy.latencyMs = desk.all().length > 1 ? 1000 : 0);
    await storm.send('down');
    const eventids = await storm.problems();

    const sent = 'SELECT COUNT(*) AS count FROM alerts WHERE status = 1 AND acknowledgeid IS NULL';
    await waitFor('Zabbix to be rid of its alerts', async () => (await zabbix.rows(sent))[0].count === '500', 300_000);
    expect(await world.acknowledge(byHand)).to.include({ new: true, status: 'New' });
    expect(await world.acknowledge(eventids.at(-1)!)).to.include({ new: false, status: 'New' });
    expect(desk.all().length, 'incidents made before the backlog has drained').to.be.below(400);

    Object.assign(remedy, { trouble: undefined, latencyMs: 5 });
    await world.drained(60_000);
    expect(desk.all()).to.have.length(502);
    expect(remedy.peakInFlight).to.equal(5);
    expect(remedy.calls).to.include({ create: 501, get: 1, modify: 1 });

    remedy.resetCounters();
    const { data } = await world.ask({ request: 'media.query', eventids: eventids.slice(0, 100) });
    expect(new Set(data.map(({ externalid }: any) => externalid)).size).to.equal(100);
    expect(remedy.calls).to.include({ list: 1, get: 0 });
  });
});

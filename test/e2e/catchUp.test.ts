import { expect } from 'chai';
import { metric } from '../support/halfWell.js';
import { useWorld } from '../support/world.js';

describe('alerts that never reached a bridge', () => {
  const world = useWorld({ config: { delivery: { catchUp: '1h' } } });
  const givenUp = async () => {
    const trigger = await world.zabbix.trigger();
    const eventid = await trigger.raise();
    return { trigger, eventid, ...(await world.zabbix.alert(eventid, ({ status }) => status === 2)) };
  };
  before(async () => {
    await world.zabbix.call('mediatype.update', {
      mediatypeid: (await world.zabbix.mediaType()).mediatypeid,
      maxattempts: 1,
    });
  });

  it('are delivered on its return, unless they are old and over, or the media type was disabled (field case 42)', async () => {
    const { zabbix } = world;
    const { mediatypeid } = await zabbix.mediaType();
    await world.bridge.stop();
    const [over, stillOpen] = [await givenUp(), await givenUp()];
    await zabbix.alert(await over.trigger.recover());
    await zabbix.rows('UPDATE alerts SET clock = clock - 3700');
    await zabbix.call('mediatype.update', { mediatypeid, status: 1 });
    const disabled = await givenUp();
    await zabbix.call('mediatype.update', { mediatypeid, status: 0 });
    const missed = await givenUp();
    expect(missed.error).to.include('Cannot reach the bridge');

    await world.startBridge();
    await world.incidentOf(missed.eventid);
    await world.incidentOf(stillOpen.eventid);
    expect(await zabbix.alert(missed.eventid, ({ status }) => status === 1)).to.include({ error: '' });
    expect([...(await world.deliveries(over.eventid)), ...(await world.deliveries(disabled.eventid))]).to.be.empty;
    expect(await metric(world, 'alerts_passed_over_total{reason="too_old"}')).to.equal(2);
    expect(await metric(world, 'alerts_passed_over_total{reason="not_meant"}')).to.equal(1);
    expect(world.bridge.stderr).to.match(new RegExp(`"alert":"${over.alertid}".*delivery.catchUp`));
  });

  it('are not replayed by a first install', async () => {
    await world.bridge.stop();
    const history = await givenUp();
    const tables = (await world.zabbix.tables()).filter((name) => name.startsWith('remedy_'));
    await world.zabbix.rows(`DROP TABLE ${tables.join()}`);
    await world.install();
    await world.startBridge();
    await world.incidentOf(await (await world.zabbix.trigger()).raise());
    expect(await world.deliveries(history.eventid)).to.be.empty;
  });
});

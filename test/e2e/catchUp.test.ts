import { expect } from 'chai';
import { useWorld } from '../support/world.js';

describe('alerts that never reached a bridge', () => {
  const world = useWorld({ config: { delivery: { catchUp: '1h' } } });
  const givenUp = async () => {
    const eventid = await (await world.zabbix.trigger()).raise();
    return { eventid, ...(await world.zabbix.alert(eventid, ({ status }) => status === 2)) };
  };
  before(async () => {
    await world.zabbix.call('mediatype.update', {
      mediatypeid: (await world.zabbix.mediaType()).mediatypeid,
      maxattempts: 1,
    });
  });

  it('are delivered on its return, unless they are too old or the media type was disabled', async () => {
    const { zabbix } = world;
    const { mediatypeid } = await zabbix.mediaType();
    await world.bridge.stop();
    const old = await givenUp();
    await zabbix.rows('UPDATE alerts SET clock = clock - 3700 WHERE alertid = ?', [old.alertid]);
    await zabbix.call('mediatype.update', { mediatypeid, status: 1 });
    const disabled = await givenUp();
    await zabbix.call('mediatype.update', { mediatypeid, status: 0 });
    const missed = await givenUp();
    expect(missed.error).to.include('Cannot reach the bridge');

    await world.startBridge();
    await world.incidentOf(missed.eventid);
    expect(await zabbix.alert(missed.eventid, ({ status }) => status === 1)).to.include({ error: '' });
    expect([...(await world.deliveries(old.eventid)), ...(await world.deliveries(disabled.eventid))]).to.be.empty;
  });

  it('are not replayed by a first install', async () => {
    await world.bridge.stop();
    const history = await givenUp();
    const tables = await world.zabbix.rows("SHOW TABLES LIKE 'remedy\\_%'");
    await world.zabbix.rows(`DROP TABLE ${tables.map((row) => Object.values(row)[0]).join()}`);
    await world.install();
    await world.startBridge();
    await world.incidentOf(await (await world.zabbix.trigger()).raise());
    expect(await world.deliveries(history.eventid)).to.be.empty;
  });
});

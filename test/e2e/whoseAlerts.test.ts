import { expect } from 'chai';
import { finding, metric, metricBecomes } from '../support/halfWell.js';
import { useRules } from '../support/rules.js';
import { syncRounds, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('which alerts the bridge takes', () => {
  const world = useWorld({ rules: '{}', config: { sync: { interval: '1s' } } });
  let nextId = 5_000_000;

  /** A problem that no action covers. */
  async function unwatched(trigger: object = {}) {
    await world.zabbix.host('unwatched', { groups: ['No action'] });
    const source = await world.zabbix.trigger({ host: 'unwatched', ...trigger });
    return { trigger: source, eventid: await source.raise() };
  }

  async function insertAlert(alertid: number, eventid: string, status = 2) {
    await world.zabbix.rows(
      `INSERT INTO alerts (alertid, actionid, eventid, clock, mediatypeid, sendto, subject, message, status, error, esc_step, parameters)
       VALUES (?, (SELECT MAX(actionid) FROM actions), ?, ${Math.floor(Date.now() / 1000)}, ?, 'noc', 'Inserted', '', ?, '', 1, '')`,
      [alertid, eventid, (await world.zabbix.mediaType()).mediatypeid, status],
    );
  }

  async function clone(name: string, changes: Record<string, string>) {
    const { zabbix } = world;
    const { script, message_templates } = await zabbix.mediaType();
    const parameters = Object.entries({ ...(await zabbix.parameters()), ...changes });
    const mediatypeid = await zabbix.create('mediatype', {
      ...{ name, type: 4, status: 0, script, message_templates, maxsessions: 2, maxattempts: 1 },
      parameters: parameters.map(([name, value]) => ({ name, value })),
    });
    await zabbix.host(name, { groups: [name] });
    const groups = [await zabbix.userGroup({ [name]: 2 })];
    const { userid } = await zabbix.user({ groups, medias: [{ mediatypeid, sendto: 'noc' }] });
    const operation = { operationtype: 0, opmessage: { default_msg: 1, mediatypeid }, opmessage_usr: [{ userid }] };
    await zabbix.create('action', { name, eventsource: 0, operations: [operation] });
    const eventid = await (await zabbix.trigger({ host: name })).raise();
    return { eventid, mediatypeid, alert: await zabbix.alert(eventid) };
  }

  it('leaves those of a clone for another Remedy or bridge alone, and names it (field case 36)', async () => {
    const others = [
      await clone('Test Remedy', { remedy_url: 'http://127.0.0.1:1/arsys/services/ARService?server=test' }),
      await clone('Test bridge', { bridge_url: 'http://127.0.0.1:1' }),
    ];
    const same = await clone('Other wording', {});
    await world.incidentOf(same.eventid);
    for (const { eventid } of others) expect(await world.deliveries(eventid)).to.be.empty;
    expect(others[0].alert.error).to.include('remedy_url');
    expect(await finding(world, 'Clones'))
      .to.match(/^warning: .*"Test Remedy".*"Test bridge"/)
      .and.include('8 sessions');
    await metricBecomes(world, 'alerts_passed_over_total{reason="clone"}', 2);
    const actions = await world.zabbix.call('action.get', { search: { name: ['Test', 'Other'] }, searchByAny: true });
    await world.zabbix.call(
      'action.delete',
      actions.map(({ actionid }: any) => actionid),
    );
  });

  it("gets those of a trigger that spans another group's host (field case 41)", async () => {
    const { zabbix } = world;
    const [inside, outside] = [await zabbix.trigger(), (await unwatched()).trigger];
    const expression = `last(/${inside.host}/${inside.key})<>"OK" or last(/unwatched/${outside.key})="never"`;
    await zabbix.call('trigger.update', { triggerid: inside.triggerid, expression, description: 'Spanning' });
    expect(await finding(world, 'Actions')).to.match(/^failed: .*"Spanning"/);
    await world.install();
    expect(await finding(world, 'Actions')).to.match(/^ok/);
    await world.incidentOf(await inside.raise());
  });

  it('does not give an old ticket or suppression to an event whose ID is used again (field case 43)', async () => {
    const { zabbix, desk } = world;
    await useRules(world, 'route: [{suppress: Lab, conditions: [{pattern: "[title]", equals: Lab}]}]');
    const [ticketed, suppressed] = [await unwatched(), await unwatched({ description: 'Lab' })];
    const old = (await world.alert(ticketed.eventid)).incident;
    await world.alert(suppressed.eventid);
    await told(world);
    await world.drained();

    for (const { eventid } of [ticketed, suppressed]) {
      const { triggerid } = await zabbix.trigger({ host: 'unwatched' });
      await zabbix.rows("UPDATE events SET objectid = ?, ns = 0, clock = clock + 1, name = 'New' WHERE eventid = ?", [
        triggerid,
        eventid,
      ]);
      await zabbix.rows('UPDATE problem SET objectid = ? WHERE eventid = ?', [triggerid, eventid]);
      expect(await world.query(eventid)).to.include({ externalid: '' });
      expect(await world.alert(eventid)).to.include({ action: 'create' });
    }
    desk.edit(old, { Assignee: 'Of the old incident' });
    await syncRounds(world);
    await told(world);
    expect(JSON.stringify(await zabbix.updates(ticketed.eventid))).to.not.include('Of the old incident');
    expect((await world.ask({ request: 'media.tickets', search: old })).data[0].events).to.be.empty;
  });

  it('refuses an internal alert during a backlog as it does when quiet (field case 44)', async () => {
    const eventid = String(++nextId);
    await world.zabbix.rows('INSERT INTO events (eventid, source, object, objectid, value) VALUES (?, 3, 4, 1, 1)', [
      eventid,
    ]);
    await world.remedy.down();
    await world.alert((await unwatched()).eventid);
    await metricBecomes(world, 'remedy_up', 0);
    const passedOver = 'alerts_passed_over_total{reason="not_a_trigger"}';
    // Only an alert that no scan has reached yet shows the difference.
    for (let count = 0; count < 3; count++) {
      await insertAlert(++nextId, eventid, 0);
      expect((await world.alert(eventid)).info).to.include("is not a trigger's event");
    }
    await waitFor('the count', async () => (await metric(world, passedOver)) === 3);
  });

  it('takes one whose row appears long after its neighbours (field case 42)', async () => {
    const { eventid } = await unwatched();
    const late = ++nextId;
    await insertAlert(++nextId, (await unwatched()).eventid);
    await world.bridge.stop();
    await world.zabbix.rows("UPDATE remedy_state SET value = ? WHERE name = 'alertid'", [nextId]);
    await world.startBridge();
    await insertAlert(late, eventid);
    expect((await world.incidentOf(eventid)).fields.Summary).to.equal('Inserted');
  });
});

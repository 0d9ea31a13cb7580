import { expect } from 'chai';
import { finding, metricBecomes } from '../support/halfWell.js';
import { alerting, raiseInMaintenance, setMedia, why } from '../support/sending.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('an open problem that its action should have sent (field case 95)', () => {
  const world = useWorld({ config: { sync: { interval: '1s' } } });
  const listed = async () => (await world.ask({ request: 'media.unattended' })).data as any[];

  /** It is unattended with that cause, and `check` names that fix. An operator's ticket ends both. */
  async function expectUnsent(eventid: string, cause: string, fix: string) {
    const entry = await waitFor('the entry', async () => (await listed()).find((each) => each.eventid === eventid));
    expect(entry.cause).to.equal('not_sent');
    expect(entry.reason).to.include(cause);
    expect(await finding(world, 'Unsent problems'))
      .to.match(/^warning/)
      .and.include(eventid)
      .and.include(fix);
    expect(await why(world, eventid)).to.include({
      state: 'not_sent',
      unattended: true,
      reason: `Zabbix has not sent it. ${entry.reason}`,
    });
    expect(world.desk.all().filter(({ fields }) => fields.Notes!.includes(`event: ${eventid}\n`))).to.be.empty;
    await world.acknowledge(eventid);
    expect(await listed()).to.be.empty;
  }

  it('is unattended if its trigger spans a host group that is newer than install', async () => {
    const { zabbix } = world;
    await zabbix.host('far', { groups: ['Newer'] });
    const [near, far] = [await zabbix.trigger({ priority: 1 }), await zabbix.trigger({ host: 'far' })];
    const expression = `last(/${near.host}/${near.key})="both" and last(/far/${far.key})="OK"`;
    const triggerid = await zabbix.create('trigger', { description: 'Link down', expression, priority: 4 });
    // Once Zabbix takes a value for a later item, it knows the trigger.
    await (await zabbix.trigger({ priority: 1 })).raise();
    await zabbix.sandbox.send([{ host: 'far', key: far.key, value: 'OK' }]);
    await near.raise('both');
    const { eventid } = await waitFor(
      'the problem',
      async () => (await zabbix.call('problem.get', { objectids: triggerid }))[0],
    );
    await metricBecomes(world, 'unattended_problems{cause="not_sent"}', 1);
    expect((await world.cli('unattended')).stdout).to.match(/Link down.*Not sent: The recipient/);
    await expectUnsent(eventid, 'all the hosts of its trigger', 'zabbix-remedy install');
  });

  it('is unattended if its recipient is disabled', async () => {
    const { usrgrpid } = await alerting(world);
    await world.zabbix.call('usergroup.update', { usrgrpid, users_status: 1 });
    await expectUnsent(await (await world.zabbix.trigger()).raise(), 'disabled user group', 'Enable that group');
    await world.zabbix.call('usergroup.update', { usrgrpid, users_status: 0 });
  });

  it("is unattended if it began outside the media's hours", async () => {
    const period = `${((new Date().getDay() + 2) % 7) + 1},09:00-17:00`;
    await setMedia(world, { period });
    await expectUnsent(await (await world.zabbix.trigger()).raise(), period, 'When active');
    await setMedia(world, {});
  });

  it('is unattended once its maintenance is over, if a condition has left it out for being suppressed', async () => {
    const { actionid } = await alerting(world);
    const conditions = [{ conditiontype: 16, operator: 11 }];
    await world.zabbix.call('action.update', { actionid, filter: { evaltype: 0, conditions } });
    const { eventid, end } = await raiseInMaintenance(world, 'serviced');
    expect(await why(world, eventid))
      .to.include({ unattended: false })
      .and.have.property('reason')
      .that.includes('maintenance');
    await end();
    await expectUnsent(eventid, 'Problem is not suppressed', 'Pause operations');
  });
});

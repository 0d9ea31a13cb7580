import { expect } from 'chai';
import { delivery, finding, metric, problems } from '../support/halfWell.js';
import { APIS, oneOf } from '../support/sites.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const config = { remedy: { password: undefined }, sync: { interval: '500ms' }, delivery: { maxBackoff: '1s' } };

for (const { api, database, name: site } of oneOf(APIS, 1)) {
  describe(`a password that is changed in Remedy, over ${site}`, () => {
    const world = useWorld({ api, database, upTo: 'bridge', config, simulator: { lockAfter: 3 } });
    const changePassword = (password: string) => {
      world.remedy.password = password;
      world.remedy.expireTokens();
      world.remedy.resetCounters();
    };
    before(async () => {
      await world.zabbix.setParameters({ remedy_password: world.remedy.password });
      await world.post('/test', {});
    });

    it('costs a backlog no more than two tries where the refusal is slow to come', async () => {
      const eventids = await problems(world, 'slow', 8);
      await world.remedy.down();
      for (const eventid of eventids) await world.alert(eventid);
      await world.bridge.stop();
      const { password } = world.remedy;
      changePassword('changed');
      world.remedy.latencyMs = 3000;
      await world.remedy.up();
      await world.startBridge();
      await waitFor('two refusals', () => world.remedy.refusedLogins >= 2);
      await world.bridge.stop();
      expect(world.remedy).to.include({ refusedLogins: 2, locked: false });
      Object.assign(world.remedy, { password, latencyMs: 0 });
      await world.cli('queue', 'resume');
      await world.startBridge();
      await world.drained();
    });

    it('is tried twice, by all bridges and commands together, until it is corrected (field case 28)', async () => {
      const { eventid } = await world.ticketed();
      const eventids = await problems(world, 'waiting', 10);
      const other = await world.configure();
      await world.startBridge(other);
      changePassword('renewed');
      await waitFor('two refusals', () => world.remedy.refusedLogins >= 2);

      for (const waiting of eventids) await world.alert(waiting);
      await world.restartBridge();
      expect((await world.query(eventid)).error).to.include('623');
      expect((await world.post('/test', {})).info).to.include('623');
      expect(await finding(world, 'Remedy login')).to.match(/^failed: .*623.*queue resume/);
      await world.cli('explain', '--event', eventid);
      await delivery(world, eventids[9], ({ reason }) => reason.includes('623'));
      expect([await metric(world, 'remedy_up'), await metric(world, 'remedy_up', other)]).to.deep.equal([0, 0]);
      expect(world.remedy).to.include({ refusedLogins: 2, locked: false });

      await world.zabbix.setParameters({ remedy_password: 'renewed' });
      for (const waiting of eventids) await world.incidentOf(waiting);
    });

    it('is not taken as right because an older token still works', async () => {
      await world.ticketed();
      const { password } = world.remedy;
      Object.assign(world.remedy, { password: 'changed', refusedLogins: 0 });
      expect(await finding(world, 'Remedy login')).to.include('623');
      await waitFor('the second try', () => world.remedy.refusedLogins >= 2);
      expect(await finding(world, 'Remedy login')).to.include('queue resume');
      expect(world.remedy).to.include({ refusedLogins: 2, locked: false });
      world.remedy.password = password;
      await world.cli('queue', 'resume');
    });

    it('waits for a locked account, and goes on when told that it is open again', async () => {
      const [eventid] = await problems(world, 'locked', 1);
      world.remedy.locked = true;
      changePassword('renewed');
      await world.alert(eventid);
      await waitFor('two refusals', () => world.remedy.refusedLogins >= 2);
      await delivery(world, eventid, ({ reason, state }) => reason.includes('624') && state !== 'failed');
      world.remedy.locked = false;
      expect((await world.cli('queue', 'resume')).code).to.equal(0);
      await world.incidentOf(eventid);
    });
  });
}

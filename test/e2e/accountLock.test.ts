import { expect } from 'chai';
import { waitFor } from '../../server/util/wait.js';
import { delivery, finding, metric, problems } from '../support/halfWell.js';
import { useWorld } from '../support/world.js';

const config = { remedy: { password: undefined }, sync: { interval: '500ms' }, delivery: { maxBackoff: '1s' } };

for (const api of ['soap', 'rest'] as const) {
  describe(`a password that is changed in Remedy, over ${api.toUpperCase()}`, () => {
    const world = useWorld({ api, upTo: 'bridge', config, simulator: { lockAfter: 3 } });
    const changePassword = (password: string) => {
      world.remedy.password = password;
      world.remedy.expireTokens();
      world.remedy.resetCounters();
    };
    before(async () => {
      await world.zabbix.setParameters({ remedy_password: world.remedy.password });
      await world.post('/test', {});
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

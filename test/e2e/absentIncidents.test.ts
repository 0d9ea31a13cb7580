import { expect } from 'chai';
import { delivery, fault, finding, metricBecomes, problems } from '../support/halfWell.js';
import { deliver, useRules } from '../support/rules.js';
import { APIS, oneOf } from '../support/sites.js';
import { messagesOf, syncRounds, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const rules = 'key: "[host]"\nroute: [{attach: Host, toSourceKey: "[host]"}]\n';
const config = { sync: { interval: '500ms' }, delivery: { retryFor: '3s', maxBackoff: '1s', keep: '1s' } };
const DAY_MS = 86_400_000;

for (const { api, database, name: site } of oneOf(APIS, 0)) {
  describe(`incidents that cannot be seen, over ${site}`, () => {
    const world = useWorld({ api, database, upTo: 'bridge', rules, config });
    const messages = (eventid: string) => messagesOf(world, eventid);
    const known = async (number: string) =>
      (await world.zabbix.rows('SELECT * FROM remedy_incident WHERE externalid = ?', [number]))[0];
    const becomes = (number: string, status: string) =>
      waitFor(`${number} to be ${status}`, async () => (await known(number)).status === status);
    const several = async () => [await world.ticketed(), await world.ticketed(), await world.ticketed()];
    const fireAgain = async ({ trigger }: any) => {
      await trigger.recover();
      const eventid = await trigger.raise();
      await world.alert(eventid);
      return eventid;
    };

    it('are an outage when they all vanish (field case 26)', async () => {
      const [one, other] = await several();
      world.desk.hides = () => true;
      await syncRounds(world, 2);
      const again = await fireAgain(one);
      const sameKey = (await deliver(world, {}, { host: other.trigger.host })).eventid;
      expect(await world.query(one.eventid))
        .to.include({ status: 'New' })
        .and.have.property('error');
      expect(await finding(world, 'Incidents')).to.match(/^failed: 3 .*accept-purge/);
      await metricBecomes(world, 'missing_incidents', 3);
      await delivery(world, again, ({ attempts }) => attempts > 6);

      world.desk.hides = undefined;
      expect((await world.incidentOf(again)).number).to.equal(one.number);
      expect((await world.incidentOf(sameKey)).number).to.equal(other.number);
      expect(world.desk.all()).to.have.length(3);
      await metricBecomes(world, 'missing_incidents', 0);
      await told(world);
      expect(String(await messages(one.eventid))).to.not.include('Deleted');
    });

    // The rest does not depend on the API.
    if (api === 'rest') return;

    it('are not missed by a query just because no round has noticed yet', async () => {
      const { trigger, number } = await world.ticketed();
      await useRules(world, `route: [{attach: Desk, toQuery: "'HPD_CI' = \\"[host]\\""}]`);
      world.remedy.trouble = ({ text }) => void (text.includes('HPD_CI') && (world.desk.hides ??= () => true));
      const { eventid, action } = await deliver(world, {}, { host: trigger.host });
      expect(action).to.equal('queued');
      world.desk.hides = () => false;
      expect((await world.incidentOf(eventid)).number).to.equal(number);
      await useRules(world, rules);
      await metricBecomes(world, 'missing_incidents', 0);
    });

    it('are held when several vanish while others stay, until the purge is accepted', async () => {
      const purged = await several();
      for (const { number } of purged) world.desk.remove(number);
      const again = await fireAgain(purged[0]);
      await syncRounds(world, 2);
      expect(await world.tickets(again)).to.be.empty;
      expect((await world.cli('incidents', 'missing')).stdout).to.include(purged[2].number);

      expect((await world.cli('incidents', 'accept-purge')).stdout).to.include('3 incidents');
      expect((await world.incidentOf(again)).number).to.not.equal(purged[0].number);
      await waitFor('the message', async () => String(await messages(purged[1].eventid)).includes('Deleted'));
      expect(await finding(world, 'Incidents')).to.match(/^ok/);
    });

    it('are synced again, with their keys, when they return after two days (field case 27)', async () => {
      const { trigger, number } = await world.ticketed();
      world.desk.hides = (incident) => incident.number === number;
      await becomes(number, 'Deleted');
      await world.zabbix.rows('UPDATE remedy_incident SET checked = checked - ?', [2 * DAY_MS]);
      await syncRounds(world, 2);
      world.desk.hides = undefined;
      await becomes(number, 'New');
      expect(await deliver(world, {}, { host: trigger.host })).to.include({ action: 'attach', incident: number });
    });

    it('hold nothing up where Remedy has archived closed ones', async () => {
      const closed = await several();
      for (const { number } of closed) world.desk.edit(number, { Status: 'Closed' });
      await syncRounds(world);
      for (const { number } of closed) world.desk.remove(number);
      for (const ticket of closed) await world.incidentOf(await fireAgain(ticket));
    });

    it('leave the rest of their batch alone when they cannot be read (field case 30)', async () => {
      const [bad, good] = [await world.ticketed(), await world.ticketed()];
      for (const eventid of await problems(world, 'batch', 5)) await world.alert(eventid);
      world.remedy.trouble = ({ text }) => (text.includes(bad.number) ? fault(552) : undefined);
      world.desk.edit(good.number, { Status: 'Pending' });
      await becomes(good.number, 'Pending');

      const again = await fireAgain(bad);
      const { reason } = await delivery(world, again, ({ state }) => state === 'failed');
      expect(reason).to.include(`incidents forget ${bad.number}`);
      expect((await world.cli('incidents', 'forget', 'INC404')).code).to.equal(1);
      expect((await world.cli('incidents', 'forget', bad.number)).code).to.equal(0);
      await world.cli('queue', 'retry', '--failed');
      expect((await world.incidentOf(again)).number).to.not.equal(bad.number);
    });

    it('are no longer tracked once they have ended and Zabbix has dropped their events', async () => {
      const [gone, kept] = [await world.ticketed(), await world.ticketed()];
      for (const { number } of [gone, kept]) world.desk.edit(number, { Status: 'Closed' });
      await syncRounds(world);
      await told(world);
      await world.zabbix.rows('DELETE FROM events WHERE eventid = ?', [gone.eventid]);
      await waitFor('the pruning', async () => !(await known(gone.number)));
      expect(await known(kept.number)).to.include({ status: 'Closed' });
      expect(await world.tickets(gone.eventid)).to.have.length(1);
    });
  });
}

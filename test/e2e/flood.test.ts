import { expect } from 'chai';
import { allAtOnce, entriesOf } from '../support/crowd.js';
import { recipe } from '../support/docs.js';
import { problems } from '../support/halfWell.js';
import { useRules } from '../support/rules.js';
import { APIS, oneOf } from '../support/sites.js';
import { changeAndRead, messagesOf, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { api, database, name: site } of oneOf(APIS, 1)) {
  describe(`the flood rule, over ${site}`, () => {
    const config = { delivery: { wait: '0s', settle: '2s', maxBackoff: '300ms' } };
    const rules = `key: "[triggerid]"\nroute: [{attach: Same, toSourceKey: "[triggerid]"}]\n${recipe('Protecting the service desk').replace('20', '3')}`;
    const world = useWorld({ api, database, upTo: 'bridge', rules, config });
    const storms = () => world.desk.all().filter(({ fields }) => fields.Summary!.startsWith('Storm'));
    let rack: Awaited<ReturnType<typeof world.zabbix.triggers>>;
    let eventids: string[];

    it('holds across bridges for each value, loses no problem, and makes one storm incident although replies are lost', async () => {
      const second = await world.startBridge(await world.configure());
      await world.zabbix.host('switch', { groups: ['Network'] });
      rack = await world.zabbix.triggers('rack', 40);
      await rack.send('down');
      eventids = await rack.problems();
      const others = await problems(world, 'switch', 3);
      world.remedy.trouble = ({ operation, text }) =>
        operation === 'modify' || (operation === 'create' && text.includes('Storm of'))
          ? { type: 'loseReply' }
          : undefined;
      await allAtOnce(
        world,
        [...eventids, ...others].map((eventid) => ({ eventid })),
      );
      await second.stop();

      expect(world.desk.all()).to.have.length(3 + 1 + 3);
      const [storm] = storms();
      expect(storm.fields.Summary).to.equal('Storm of Zabbix problems: Linux servers');
      expect(storm.fields.Notes).to.match(/limit of 3 new incidents in 5m for Linux servers[^]*Event \d+/);
      expect(new Set(entriesOf(storm).map(({ summary }) => summary)).size).to.equal(36);
      expect(entriesOf(storm)).to.have.length(36);
      expect(await world.zabbix.rows('SELECT 1 FROM ticket')).to.have.length(43);
      const keys = await world.zabbix.rows('SELECT 1 FROM remedy_key WHERE externalid = ?', [storm.number]);
      expect(keys, "its own key, and none of its problems'").to.have.length(1);
    });

    it('lets an operator give a problem its own incident, which it then keeps to', async () => {
      const [{ eventid }] = await world.zabbix.rows('SELECT eventid FROM ticket WHERE externalid = ? AND new = 1', [
        storms()[0].number,
      ]);
      expect((await world.ask({ request: 'media.ticket', eventid })).data.next.action).to.equal('create');
      const { externalid, ...entry } = await world.acknowledge(eventid);
      expect(entry).to.include({ new: true });
      expect(await world.acknowledge(eventid)).to.include({ externalid, action: 'note' });

      const [other] = await world.zabbix.rows('SELECT eventid FROM ticket WHERE externalid = ? AND new = 0', [
        storms()[0].number,
      ]);
      await changeAndRead(world, other.eventid, storms()[0].number, { Assignee: 'Major incidents' });
      await told(world);
      const heard = async (each: string) => (await messagesOf(world, each)).join().includes('Major incidents');
      expect(await heard(eventid)).to.equal(false);
      expect((await Promise.all(eventids.map(heard))).filter(Boolean)).to.have.length(36);
    });

    it("gives a trigger's next problem an incident of its own once the period is over", async () => {
      const [{ name }] = await world.zabbix.rows(
        'SELECT e.name FROM ticket t JOIN events e ON e.eventid = t.eventid WHERE t.externalid = ? AND t.new = 0 LIMIT 1',
        [storms()[0].number],
      );
      const which = [Number(/\d+/.exec(name)![0])];
      await rack.send('OK', which);
      await rack.send('down', which);
      const next = (await rack.problems(41))[40];
      await useRules(world, rules.replace('5m', '1s'));
      const recent = 'SELECT 1 FROM remedy_creation WHERE storm = 0 AND created > ?';
      await waitFor(
        'the end of the period',
        async () => (await world.zabbix.rows(recent, [Date.now() - 1500])).length === 0,
      );
      await world.alert(next);
      expect((await world.incidentOf(next)).fields.Summary).to.equal(`Event ${next}`);
    });

    it('shows in explain', async () => {
      await useRules(world, rules);
      const eventid = await (await world.zabbix.trigger()).raise();
      expect((await world.cli('explain', '--event', eventid)).stdout).to.match(
        /attach .*storm incident: the limit of 3 new incidents in 5m/,
      );
    });
  });
}

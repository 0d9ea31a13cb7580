import { expect } from 'chai';
import { alerted, fault } from '../support/halfWell.js';
import { raise } from '../support/rules.js';
import { why } from '../support/sending.js';
import { DATABASES } from '../support/sites.js';
import { changeAndRead } from '../support/sync.js';
import { every } from '../support/trouble.js';
import { useWorld } from '../support/world.js';

const rules = 'route: [{suppress: Lab, conditions: [{pattern: "[tags.env]", equals: lab}]}]';
const RESOLVED = { Status: 'Resolved', Assignee: 'On-call', Resolution: 'Restarted' };

for (const { database, name: site } of DATABASES.slice(-1)) {
  describe(`the command why, on ${site}`, () => {
    const world = useWorld({ database, upTo: 'bridge', rules });
    const lines = ({ timeline }: any) => timeline.map(({ who, what }: any) => `${who}: ${what}`);

    it('tells who resolved an incident and why it was reopened, for its number and for its problems', async () => {
      const trigger = await world.zabbix.trigger({ host: 'web1', description: 'Disk \x1b[2Jfull' });
      const first = await trigger.raise();
      const { incident: number } = await world.alert(first);
      const recovery = await trigger.recover();
      await world.alert(first, { kind: 'recovery' });
      await changeAndRead(world, first, number, RESOLVED);
      const second = await trigger.raise();
      await world.alert(second);

      const story = await why(world, ` ${number.toLowerCase()}`);
      expect(story).to.deep.include({ externalid: number, status: 'Assigned', openEventids: [second] });
      expect(lines(story)).to.deep.equal([
        'Zabbix: The problem began: Disk \x1b[2Jfull',
        `bridge: Created ${number} for the problem`,
        'Zabbix: The problem recovered',
        `bridge: Wrote a work note on ${number} for the recovery`,
        `Remedy agent: Changed ${number}: Status to Resolved, Assignee to On-call`,
        'Zabbix: The problem began: Disk \x1b[2Jfull',
        `bridge: Reopened ${number} for the problem`,
      ]);
      expect(story.timeline.at(-1)).to.include({ eventid: second, reason: `${number} is Resolved` });
      expect(await why(world, recovery)).to.include({ eventid: first, open: false, state: 'ticketed' });
      const { stdout } = await world.cli('why', second);
      expect(stdout)
        .to.match(/^Event \d+: web1: Disk/)
        .and.include(`Its incident is ${number}, which is Assigned.`)
        .and.not.include('\x1b');

      // The tickets outlast both Zabbix's events and our deliveries.
      for (const table of ['remedy_delivery', 'remedy_change', 'events'])
        await world.zabbix.rows(`DELETE FROM ${table}`);
      expect(lines(await why(world, first))).to.include(`bridge: Created ${number}`);
    });

    it("gives Remedy's error for a failed delivery, and an operator's name for a request", async () => {
      world.remedy.trouble = every('create', fault(1291053, 'No such support group'));
      const eventid = await alerted(world);
      const answer = await why(world, eventid);
      expect(answer).to.include({ state: 'delivery_failed', unattended: true });
      expect(answer.reason).to.include('No such support group');
      expect(answer.timeline.at(-1).reason).to.include('1291053');

      world.remedy.trouble = undefined;
      await world.zabbix.call('event.acknowledge', { eventids: eventid, action: 2 });
      const [{ acknowledgeid }] = await world.zabbix.updates(eventid);
      await world.acknowledge(eventid, { acknowledgeid });
      expect(lines(await why(world, eventid))).to.include('Zabbix Administrator (Admin): Asked for a ticket');
    });

    it('names a suppression, a wait in the queue, and the lack of an action', async () => {
      const suppressed = await raise(world, { env: 'lab' });
      await world.alert(suppressed);
      expect(await why(world, suppressed)).to.include({ state: 'suppressed', reason: 'Suppressed by the rule "Lab".' });
      expect((await why(world, await raise(world))).reason).to.include('No enabled trigger action sends');
      await world.remedy.down();
      expect(await why(world, await alerted(world))).to.include({ state: 'queued', unattended: false });
    });

    it('says clearly that it knows no such event or incident', async () => {
      const errors = {
        99999: 'no event 99999',
        ['9'.repeat(30)]: 'no event 9999',
        "INC1' ж": 'No ticket names the incident',
      };
      for (const [subject, error] of Object.entries(errors)) {
        const { code, stderr } = await world.cli('why', subject);
        expect([code, stderr.includes(error)], stderr).to.deep.equal([1, true]);
      }
    });
  });
}

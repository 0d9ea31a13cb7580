import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { fault } from '../support/halfWell.js';
import { useRules } from '../support/rules.js';
import { APIS, oneOf } from '../support/sites.js';
import { syncRounds } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const PER_HOST = 'key: "[host]"\nroute: [{attach: Host, toSourceKey: "[host]"}]\n';
const BY_HAND = { Assignee: 'On-call', Status_Reason: 'No Further Action Required', Resolution: 'Replaced the disk' };
/** Remedy's and Zabbix's times count in whole seconds. */
const nextSecond = () => sleep(1010 - (Date.now() % 1000));

for (const { api, database, name: site } of oneOf(APIS, 0)) {
  describe(`an agent's decision, over ${site}`, () => {
    const config = { sync: { interval: '500ms' }, delivery: { maxBackoff: '1s' } };
    const world = useWorld({ api, database, upTo: 'bridge', rules: PER_HOST, config });

    async function fireAndRecover(trigger: any) {
      const eventid = await trigger.raise();
      await world.alert(eventid);
      await trigger.recover();
      await world.alert(eventid, { kind: 'recovery' });
    }

    for (const Status of ['Resolved', 'Closed', 'Cancelled']) {
      it(`to make it ${Status} stands against problems that had ended (field case 33)`, async () => {
        const { trigger, number } = await world.ticketed();
        const neighbour = await world.zabbix.trigger({ host: trigger.host });
        await trigger.recover();
        const before = world.desk.all().length;
        await world.remedy.down();
        await fireAndRecover(trigger);
        await fireAndRecover(neighbour);
        world.desk.edit(number, { ...BY_HAND, Status });
        await world.remedy.up();
        await world.drained();
        expect(world.desk.get(number)!.fields.Status).to.equal(Status);
        expect(world.desk.all()).to.have.length(before);
      });
    }

    it('stands where Remedy refuses to tell when it was made', async () => {
      const { trigger, number } = await world.ticketed();
      await trigger.recover();
      await world.remedy.down();
      await fireAndRecover(trigger);
      world.desk.edit(number, { ...BY_HAND, Status: 'Closed' });
      const before = world.desk.all().length;
      world.remedy.trouble = ({ text }) => (text.includes(' Date') ? fault(1587) : undefined);
      await world.remedy.up();
      await world.drained();
      expect(world.desk.all()).to.have.length(before);
    });

    it('is not assumed from a search that comes back empty while incidents are hidden', async () => {
      const { trigger, number } = await world.ticketed();
      await trigger.recover();
      await world.remedy.down();
      world.desk.edit(number, { ...BY_HAND, Status: 'Closed' });
      await nextSecond();
      await fireAndRecover(trigger);
      const before = world.desk.all().length;
      world.remedy.trouble = ({ text }) => void (text.includes(' Date') && (world.desk.hides ??= () => true));
      await world.remedy.up();
      await waitFor('the search', () => world.desk.hides);
      await syncRounds(world, 2);
      world.desk.hides = () => false;
      await world.drained();
      expect(world.desk.all()).to.have.length(before + 1);
    });

    it('does not cover a problem that came after it, or that is still open', async () => {
      const [earlier, open] = [await world.ticketed(), await world.ticketed()];
      for (const { trigger } of [earlier, open]) await trigger.recover();
      await world.remedy.down();
      world.desk.edit(earlier.number, { ...BY_HAND, Status: 'Resolved' });
      await nextSecond();
      await fireAndRecover(earlier.trigger);
      await world.alert(await open.trigger.raise());
      world.desk.edit(open.number, { ...BY_HAND, Status: 'Resolved' });
      await world.remedy.up();
      await world.drained();
      for (const { number } of [earlier, open]) expect(world.desk.get(number)!.fields.Status).to.equal('Assigned');
    });

    it('to reopen stands against autoResolve where the problem is delivered only afterwards', async () => {
      await useRules(world, 'autoResolve: {after: 1s}');
      const { trigger, number } = await world.ticketed();
      world.desk.edit(number, { ...BY_HAND, Status: 'Resolved' });
      await trigger.recover();
      await syncRounds(world);
      await world.remedy.down();
      await fireAndRecover(trigger);
      world.desk.edit(number, { Status: 'In Progress' });
      await world.remedy.up();
      await world.drained();
      await syncRounds(world, 6);
      await world.drained();
      expect(world.desk.get(number)!.fields.Status).to.equal('In Progress');
    });

    it('to reopen stands against autoResolve where it comes before the bridge has recorded its own reopening', async () => {
      await useRules(world, 'autoResolve: {after: 1s}');
      const { trigger, number } = await world.ticketed();
      const { fields } = world.desk.get(number)!;
      world.desk.edit(number, { ...BY_HAND, Status: 'Resolved' });
      await trigger.recover();
      await nextSecond();
      const eventid = await trigger.raise();
      await trigger.recover();

      let meanwhile: Promise<void> | undefined;
      const resolveAndReopen = async () => {
        await waitFor("the bridge's reopening", () => fields.Status === 'Assigned');
        await nextSecond();
        for (const Status of ['Resolved', 'In Progress']) world.desk.edit(number, { Status });
        await nextSecond();
      };
      world.remedy.latencyMs = 300;
      world.remedy.trouble = ({ operation }) =>
        void (operation === 'modify' && (meanwhile ??= world.zabbix.db.exclusive(resolveAndReopen)));
      await world.alert(eventid);
      await waitFor('the write', () => meanwhile !== undefined);
      await meanwhile;
      world.remedy.latencyMs = 0;
      await syncRounds(world, 6);
      await world.drained();
      expect(fields.Status).to.equal('In Progress');
    });

    for (const seen of [true, false]) {
      it(`to reopen stands against autoResolve, ${seen ? 'seen' : 'unseen'} by sync (field case 34)`, async () => {
        await useRules(world, 'autoResolve: {after: 1s}');
        const { trigger, number } = await world.ticketed();
        const { fields } = world.desk.get(number)!;
        await nextSecond();
        if (!seen) await world.remedy.down();
        world.desk.edit(number, { ...BY_HAND, Status: 'Resolved' });
        await trigger.recover();
        if (seen) await syncRounds(world, 2);
        world.desk.edit(number, { Status: 'In Progress' });
        await world.remedy.up();
        await syncRounds(world, 6);
        await world.drained();
        expect(fields).to.include({ Status: 'In Progress', Resolution: BY_HAND.Resolution });

        await fireAndRecover(trigger);
        await waitFor('the resolution after another problem', () => fields.Status === 'Resolved');
      });
    }
  });
}

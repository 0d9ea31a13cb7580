import { expect } from 'chai';
import { recipe } from '../support/docs.js';
import { fault, finding, problems } from '../support/halfWell.js';
import { useRules } from '../support/rules.js';
import { APIS } from '../support/sites.js';
import { messagesOf, syncRounds, told } from '../support/sync.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { api, database, name: site } of APIS) {
  describe(`what a problem hears from Remedy, over ${site}`, () => {
    const world = useWorld({ api, database, upTo: 'bridge', rules: '', config: { sync: { readNew: true } } });
    const allTold = () => syncRounds(world, 2).then(() => told(world));

    it('is first told the incident as Remedy routed it, at one read for many creates (field case 64)', async () => {
      world.desk.routing = () => ({ Status: 'Assigned', Assigned_Group: 'Unix Support' });
      const eventids = await problems(world, 'routed', 20);
      const before = { ...world.remedy.calls };
      await world.ask({ request: 'media.acknowledge', events: eventids.map((eventid) => ({ eventid })) });
      const alone = await (await world.zabbix.trigger()).raise();
      await world.alert(alone);
      await world.incidentOf(alone);
      await told(world);
      for (const eventid of [...eventids, alone]) {
        expect((await messagesOf(world, eventid)).join('|')).to.match(
          /^[^|]* was created. Status: Assigned, group: Unix Support[^|]*$/,
        );
      }
      expect(world.remedy.calls.create - before.create).to.equal(21);
      expect(world.remedy.calls.list - before.list).to.be.within(2, 10);
      world.desk.routing = undefined;
    });

    it("is told an agent's quick decision as a change, and a create that cannot be read at the next round", async () => {
      world.remedy.trouble = every('list', { type: 'fault', number: 552, text: 'Busy' });
      const eventid = await (await world.zabbix.trigger()).raise();
      await world.alert(eventid);
      world.desk.edit((await world.incidentOf(eventid)).number, { Status: 'Resolved', Assignee: 'On-call' });
      world.remedy.trouble = undefined;
      await world.restartBridge({ sync: { interval: '500ms' } });
      await allTold();
      expect((await messagesOf(world, eventid)).join('|')).to.match(
        /^[^|]*created. Status: New[^|]*\|[^|]*changed. Status: Resolved[^|]*$/,
      );
    });

    it("is told public notes and a new priority once, by rule, and never the bridge's own notes (field case 63)", async () => {
      const { eventid, number } = await world.ticketed();
      const incident = world.desk.get(number)!;
      world.desk.addNote(number, 'Before the rule', '', 'Public');
      incident.notes[0].at -= 5000;
      world.desk.edit(number, { Priority: 'Low' });
      await allTold();
      expect(await messagesOf(world, eventid)).to.have.length(1);

      await useRules(world, `${recipe("Agents' notes and priority in Zabbix")}update: {Work_Info_View_Access: Public}`);
      await syncRounds(world);
      await world.acknowledge(eventid, { message: 'From the operator' });
      world.desk.addNote(number, 'Among ourselves', 'Not for Zabbix');
      for (let twice = 0; twice < 2; twice++)
        world.desk.addNote(number, 'Disk ordered', 'Due [today] <b>', 'Public', 'storage');
      await allTold();
      world.desk.edit(number, { Priority: 'Critical' }, Date.now(), 'manager');
      await world.restartBridge({ sync: { interval: '500ms' } });
      await allTold();
      const [author, editor] = api === 'rest' ? [' by storage', ' Last modified by: manager'] : ['', ''];
      const note = `Work note on ${number}${author}: Disk ordered\nDue [today] <b>`;
      expect((await messagesOf(world, eventid)).slice(1)).to.deep.equal([
        ...[note, note],
        `Remedy incident ${number} has changed. Priority: Critical. Status: New, group: Control Center.${editor}`,
      ]);
    });

    it('is told internal notes too where the rule says all, the last one on a closed incident included', async () => {
      await useRules(
        world,
        'create: {Work_Info_Summary: First, Work_Info_Type: General Information, Work_Info_Source: Other, Work_Info_Locked: No, Work_Info_View_Access: Internal}\nupdateZabbix: {workNotes: all, workNoteMessage: "Desk: [note.summary]"}',
      );
      const { eventid, number } = await world.ticketed();
      world.remedy.trouble = ({ text }) => (text.includes('Submit Date') ? fault(1587) : undefined);
      expect(await finding(world, 'Work notes')).to.match(/^warning: Remedy refuses the search/);
      world.remedy.trouble = undefined;
      world.desk.addNote(number, 'Among ourselves', '');
      world.desk.edit(number, { Status: 'Closed' });
      await waitFor('the note', async () => (await messagesOf(world, eventid)).some((text) => text.startsWith('Desk')));
      await allTold();
      expect((await messagesOf(world, eventid)).filter((text) => text.startsWith('Desk'))).to.deep.equal([
        'Desk: Among ourselves',
      ]);
    });

    it("is told a closed incident's last note that could not be read at first", async () => {
      const { eventid, number } = await world.ticketed();
      world.remedy.trouble = every('notes', fault(552));
      world.desk.addNote(number, 'Last words', '');
      world.desk.edit(number, { Status: 'Closed' });
      await syncRounds(world, 2);
      expect((await messagesOf(world, eventid)).join()).to.not.include('Last words');
      world.remedy.trouble = undefined;
      await allTold();
      expect((await messagesOf(world, eventid)).filter((text) => text.startsWith('Desk'))).to.deep.equal([
        'Desk: Last words',
      ]);
    });
  });
}

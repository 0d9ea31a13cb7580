import { expect } from 'chai';
import { SITES } from '../support/sites.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of SITES) {
  describe(`a problem's life on ${site}`, () => {
    const world = useWorld({ version, database, config: { remedy: { networkCI: { reconId: 'RE-NET' } } } });

    it('creates, notes the recovery, reopens, and creates anew after Closed', async () => {
      const { zabbix, desk } = world;
      const groups = ['Linux servers', 'Network devices'];
      await zabbix.host('sw1', {
        name: 'Core switch',
        groups,
        inventory_mode: 0,
        inventory: { tag: 'CI-7', serialno_b: 'Gold' },
      });
      const trigger = await zabbix.trigger({ host: 'sw1', description: 'Link down' });

      const first = await trigger.raise();
      const incident = await world.incidentOf(first);
      expect(incident.fields).to.include({
        ...{ Summary: 'Core switch: Link down', Status: 'New', Assigned_Group: 'Control Center' },
        ...{ Impact: '2-Significant/Large', Urgency: '2-High' },
        ...{ Reported_Source: 'Systems Management', Service_Type: 'Infrastructure Event' },
        ...{ ServiceCI: 'Networks & Telecomms', ServiceCI_ReconID: 'RE-NET', HPD_CI: 'sw1', HPD_CI_ReconID: 'CI-7' },
        ...{ Login_ID: 'noc', Customer_Company: 'Example Ltd', Service_Class: 'Gold' },
      });
      expect(incident.fields.Notes).to.match(/^Link down\r?\nHost: Core switch[^]*\nZabbix reference: \S+$/);
      expect(await zabbix.alert(first)).to.include({ status: 1, error: '' });
      const tags = await waitFor('the tags', async () => {
        const rows = await zabbix.rows('SELECT value FROM event_tag WHERE eventid = ? ORDER BY tag', [first]);
        return rows.length === 2 && rows.map(({ value }) => value);
      });
      expect(tags[0]).to.equal(incident.number);
      expect(await (await fetch(tags[1])).text()).to.include('Core switch: Link down');

      await trigger.recover();
      expect((await waitFor('the note', () => incident.notes[0])).summary).to.equal(
        'Recovered: Core switch: Link down',
      );

      desk.edit(incident.number, { Status: 'Resolved', Assignee: 'Network on-call' });
      const second = await trigger.raise();
      expect(await world.incidentOf(second)).to.equal(incident);
      expect(incident.fields).to.include({ Status: 'Assigned', Assignee: 'Network on-call' });
      expect(incident.notes).to.have.length(2);

      desk.edit(incident.number, { Status: 'Closed' });
      await trigger.recover();
      const third = await trigger.raise();
      const next = await world.incidentOf(third);
      expect(next.number).to.not.equal(incident.number);
      expect(incident.notes).to.have.length(2);
      expect(
        await zabbix.rows('SELECT eventid, externalid, new, triggerid FROM ticket ORDER BY ticketid'),
      ).to.deep.equal([
        { eventid: first, externalid: incident.number, new: 1, triggerid: trigger.triggerid },
        { eventid: second, externalid: incident.number, new: 0, triggerid: trigger.triggerid },
        { eventid: third, externalid: next.number, new: 1, triggerid: trigger.triggerid },
      ]);
      const noted = "SELECT nextid FROM ids WHERE table_name = 'ticket'";
      await waitFor('the last ID to be noted', async () => (await zabbix.rows(noted))[0]?.nextid === '3');
      expect(world.bridge.stderr).to.include(`reopen: ${incident.number} is Resolved`);
    });

    it("shows Remedy's error number and text in alerts.error", async () => {
      world.remedy.trouble = every('create', { type: 'fault', number: 1291220, text: 'Die Gruppe ist ungültig' });
      const eventid = await (await world.zabbix.trigger()).raise();
      await world.zabbix.call('mediatype.update', {
        mediatypeid: (await world.zabbix.mediaType()).mediatypeid,
        attempt_interval: '1s',
      });
      const { error } = await world.zabbix.alert(eventid, ({ error }) => error !== '');
      expect(error).to.include('1291220').and.include('Die Gruppe ist ungültig').and.not.include('\n');
      expect(await world.tickets(eventid)).to.be.empty;
    });

    it('carries every character, cuts the summary, and maps a renamed severity by its number', async () => {
      const { zabbix } = world;
      await zabbix.call('settings.update', { severity_name_4: 'P2', severity_name_2: 'Disaster' });
      const special = 'Service "Spooler" on D:\\apps isn\'t up (used > 80%) & more 🔥';
      const long = 'ディスクの空き容量が不足しています。'.repeat(13);
      const triggers = [
        await zabbix.trigger({ host: 'a', description: special }),
        await zabbix.trigger({ host: 'a', description: long, priority: 2 }),
        await zabbix.trigger({ host: 'a', opdata: '{ITEM.VALUE}' }),
      ];
      const eventids = await Promise.all(triggers.map((trigger) => trigger.raise('\x1b[31mERROR\x1b[0m ü')));
      const [quoted, cut, coloured] = await Promise.all(eventids.map((eventid) => world.incidentOf(eventid)));

      expect(quoted.fields).to.include({ Summary: `a: ${special}`, Urgency: '2-High', ServiceCI: 'Server & Storage' });
      expect(cut.fields).to.include({
        Summary: `a: ${long.slice(0, 32)}`,
        Urgency: '3-Medium',
        Impact: '3-Moderate/Limited',
      });
      expect(cut.fields.Notes).to.include(`a: ${long}`);
      expect(coloured.fields.Notes).to.include('Data: [31mERROR[0m ü');
      for (const eventid of eventids) expect(await zabbix.alert(eventid)).to.include({ status: 1, error: '' });
    });

    it("adds one work note for an operator's update, also after the recovery", async () => {
      const trigger = await world.zabbix.trigger();
      const eventid = await trigger.raise();
      const incident = await world.incidentOf(eventid);
      const update = async (message: string) => {
        await world.zabbix.call('event.acknowledge', { eventids: eventid, action: 4, message });
        const notes = () => incident.notes.filter(({ text }) => text.includes(message));
        await waitFor('the note', () => notes()[0]);
        await world.drained();
        expect(notes().map(({ text }) => text.split(' commented')[0])).to.deep.equal(['Zabbix Administrator (Admin)']);
      };
      await update('On my way');
      await trigger.recover();
      await update('It was the cable');
    });
  });
}

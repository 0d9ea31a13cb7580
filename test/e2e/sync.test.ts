import { expect } from 'chai';
import { PER_HOST } from '../support/crowd.js';
import { raise, useRules } from '../support/rules.js';
import { SITES } from '../support/sites.js';
import { messagesOf, syncRounds, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of SITES) {
  describe(`two-way sync on ${site}`, () => {
    const world = useWorld({ version, database, rules: PER_HOST, config: { sync: { interval: '500ms' } } });
    const messages = (eventid: string) => messagesOf(world, eventid);
    const recovered = async (eventid: string) =>
      (await world.zabbix.rows('SELECT 1 FROM event_recovery WHERE eventid = ?', [eventid])).length > 0;

    /** Waits until each of the problem's updates has been through the action's update operation. */
    async function echoesEnded(eventid: string) {
      const count = (await messages(eventid)).length;
      const taken = `SELECT 1 FROM alerts a JOIN remedy_alert r USING (alertid) JOIN acknowledges u USING (acknowledgeid)
        WHERE u.eventid = ?`;
      await waitFor('the update alerts', async () => (await world.zabbix.rows(taken, [eventid])).length === count);
      await world.drained();
    }

    it('brings one change to three attached problems once, with two bridges and a restart, and nothing echoes', async () => {
      const second = await world.startBridge(await world.configure());
      const storm = await world.zabbix.triggers('trio', 3);
      await storm.send('down');
      const eventids = await storm.problems();
      const incidents = await Promise.all(eventids.map((eventid) => world.incidentOf(eventid)));
      const [{ number, notes }] = incidents;
      await told(world);

      world.desk.edit(number, { Status: 'In Progress', Assignee: 'On-call' });
      await syncRounds(world);
      await world.restartBridge();
      await second.stop();
      await syncRounds(world);
      await told(world);
      const all = await Promise.all(eventids.map(messages));
      const change = `Remedy incident ${number} has changed. Status: In Progress, assignee: On-call, group: Control Center.`;
      expect(all.map((own) => own.slice(1))).to.deep.equal([[change], [change], [change]]);
      expect(all.map(([first]) => first.split('.')[0]).sort()).to.deep.equal([
        `Attached to Remedy incident ${number}`,
        `Attached to Remedy incident ${number}`,
        `Remedy incident ${number} was created`,
      ]);
      expect(
        (await world.zabbix.updates(eventids[0])).map(({ action }) => action),
        'messages only',
      ).to.deep.equal([4, 4]);

      // The same user says the same words, and this time it is a person.
      await world.zabbix.call('event.acknowledge', { eventids: eventids[0], action: 4, message: change });
      for (const eventid of eventids) await echoesEnded(eventid);
      await syncRounds(world);
      expect(notes).to.have.length(3);
      expect((await world.deliveries(eventids[0])).map(({ kind }) => kind)).to.deep.equal(['problem', 'update']);
      expect(await messages(eventids[1])).to.have.length(2);
    });

    it('acknowledges, changes the severity and closes by rule, and says why where Zabbix refuses', async () => {
      const when = (status: string, value: string) =>
        `{pattern: "[Status]", conditions: [{equals: ${status}, value: "${value}"}]}`;
      await useRules(
        world,
        `${PER_HOST}updateZabbix: {acknowledge: ${when('Resolved', 'true')}, severity: ${when('Resolved', 'warning')}, close: ${when('Resolved', 'true')}}`,
      );
      const [closable, stubborn] = [
        await raise(world, {}, { host: 'duo', manual_close: 1 }),
        await raise(world, {}, { host: 'duo' }),
      ];
      const [{ number, notes }] = [await world.incidentOf(closable), await world.incidentOf(stubborn)];
      world.desk.edit(number, { Status: 'Resolved', Assignee: 'On-call' });
      await waitFor('the closing', () => recovered(closable));
      await told(world);

      const { message, action, new_severity } = (await world.zabbix.updates(stubborn)).at(-1);
      expect(message).to.match(/Status: Resolved.*\nCould not close it: .*manual clos/);
      expect([action, new_severity, await recovered(stubborn)]).to.deep.equal([2 + 4 + 8, 2, false]);
      const recovery =
        'SELECT 1 FROM alerts JOIN remedy_alert USING (alertid) WHERE p_eventid = ? AND acknowledgeid IS NULL';
      await waitFor('the recovery', async () => (await world.zabbix.rows(recovery, [closable]))[0]);
      await echoesEnded(closable);
      expect(notes, 'only the attachment').to.have.length(1);
    });

    it('resolves once the last problem has stayed recovered, and only once', async () => {
      await useRules(
        world,
        `${PER_HOST}autoResolve: {after: 3s, fields: {Resolution: "Zabbix: [Incident_Number] is over"}}`,
      );
      const pair = await world.zabbix.triggers('pair', 2);
      await pair.send('down');
      const eventids = await pair.problems();
      const [incident] = await Promise.all(eventids.map((eventid) => world.incidentOf(eventid)));
      world.desk.edit(incident.number, { Status: 'In Progress', Assignee: 'On-call' });

      await pair.send('OK', [0]);
      await syncRounds(world, 9);
      expect(incident.fields.Status).to.equal('In Progress');
      const lastRecovery = Math.floor(Date.now() / 1000) * 1000;
      await pair.send('OK', [1]);
      await waitFor('the resolution', () => incident.fields.Status === 'Resolved');
      expect(incident.resolvedAt).to.be.at.least(lastRecovery + 3000);
      expect(incident.fields).to.include({
        Status_Reason: 'Automated Resolution Reported',
        Resolution: `Zabbix: ${incident.number} is over`,
      });

      world.desk.edit(incident.number, { Status: 'In Progress' });
      await syncRounds(world, 3);
      await world.drained();
      expect(incident.fields.Status).to.equal('In Progress');
    });

    it('adds a note where Remedy refuses, and spares incidents that are imported or being worked on', async () => {
      await useRules(
        world,
        `route: [{attach: Desk, toQuery: "'HPD_CI' = \\"[host]\\""}]
autoResolve: {after: 0s, conditions: [{pattern: "[Status]", notEquals: In Progress}]}`,
      );
      world.desk.open({ HPD_CI: 'imported', Assignee: 'Service desk' });
      const triggers = [];
      for (const host of ['unassigned', 'worked-on', 'imported']) triggers.push(await world.zabbix.trigger({ host }));
      const [unassigned, workedOn, imported] = await Promise.all(
        triggers.map(async (trigger) => world.incidentOf(await trigger.raise())),
      );
      world.desk.edit(workedOn.number, { Status: 'In Progress', Assignee: 'On-call' });
      await Promise.all(triggers.map((trigger) => trigger.recover()));

      const fallBacks = () =>
        unassigned.notes.filter(({ text }) => text.includes('could not be resolved automatically. Remedy error'));
      await waitFor('the note', () => fallBacks()[0]);
      await syncRounds(world, 3);
      await world.drained();
      expect([unassigned, workedOn, imported].map(({ fields }) => fields.Status)).to.deep.equal([
        'New',
        'In Progress',
        'Assigned',
      ]);
      expect(fallBacks()).to.have.length(1);
    });
  });
}

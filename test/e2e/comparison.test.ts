import { expect } from 'chai';
import { recipe } from '../support/docs.js';
import { fault, metricBecomes } from '../support/halfWell.js';
import { useRules } from '../support/rules.js';
import { oneOf, SITES } from '../support/sites.js';
import { syncRounds } from '../support/sync.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of oneOf(SITES, 0)) {
  describe(`the comparison of problems with incidents on ${site}`, () => {
    const world = useWorld({
      version,
      database,
      upTo: 'bridge',
      rules: '',
      config: { sync: { interval: '1s' }, delivery: { maxBackoff: '1s' } },
    });
    const alerted = async (properties: object = {}) => {
      const trigger = await world.zabbix.trigger(properties);
      const eventid = await trigger.raise();
      await world.alert(eventid);
      return { trigger, eventid, incident: await world.incidentOf(eventid) };
    };
    const disable = ({ triggerid }: { triggerid: string }, status = 1) =>
      world.zabbix.call('trigger.update', { triggerid, status });
    const settled = () => syncRounds(world, 3).then(() => world.drained());
    const listed = async (sid?: string) => (await world.ask({ request: 'media.unattended', ...(sid && { sid }) })).data;

    it('tells an incident once that monitoring has stopped, and why (field case 60)', async () => {
      const [deleted, disabled, removed, off, recovered] = [
        ...[await alerted({ host: 'deleted' }), await alerted(), await alerted()],
        ...[await alerted({ host: 'off' }), await alerted()],
      ];
      const second = await world.startBridge(await world.configure());
      await recovered.trigger.recover();
      await world.zabbix.call('host.delete', [await world.zabbix.host('deleted')]);
      await disable(disabled.trigger);
      await world.zabbix.call('trigger.delete', [removed.trigger.triggerid, recovered.trigger.triggerid]);
      await world.zabbix.call('host.update', { hostid: await world.zabbix.host('off'), status: 1 });
      const stopped = [deleted, disabled, removed, off].map(({ incident }) => incident);
      await waitFor('the notes', () => stopped.every(({ notes }) => notes.length > 0));
      await second.stop();

      // Neither pruning nor Zabbix's housekeeper brings a second note.
      await world.drained();
      await world.zabbix.rows("DELETE FROM remedy_delivery WHERE kind = 'cancelled'");
      await world.zabbix.rows('DELETE FROM events WHERE eventid = ?', [deleted.eventid]);
      await settled();
      expect(stopped.map(({ notes }) => notes.map(({ text }) => /because (.*)\./.exec(text)?.[1]))).to.deep.equal([
        ['its host was deleted'],
        ['its trigger was disabled'],
        ['its trigger was deleted, by hand or by discovery'],
        ['its host was disabled'],
      ]);
      expect(deleted.incident.notes[0].summary).to.match(/^Monitoring has stopped: deleted: Trouble/);
      expect(recovered.incident.notes).to.be.empty;
      for (const { number } of [...stopped, recovered.incident]) world.desk.edit(number, { Status: 'Closed' });
    });

    it('resolves such an incident only if told to, and not once monitoring has resumed', async () => {
      await useRules(world, 'autoResolve: {after: 0s}');
      const [gone, back] = [await alerted(), await alerted()];
      for (const { incident, trigger } of [gone, back]) {
        world.desk.edit(incident.number, { Assignee: 'On-call' });
        await disable(trigger);
        await waitFor('the note', () => incident.notes[0]);
      }
      await disable(back.trigger, 0);
      await settled();
      expect(gone.incident.fields.Status).to.equal('New');

      await useRules(world, recipe('Resolving when monitoring stops'));
      await waitFor('the resolution', () => gone.incident.fields.Status === 'Resolved');
      await settled();
      expect(gone.incident.fields.Resolution).to.include('no longer monitored');
      expect(back.incident.fields.Status).to.equal('New');

      // As if it had been deleted long ago, while no bridge ran.
      await world.bridge.stop();
      await world.zabbix.call('trigger.delete', [back.trigger.triggerid]);
      for (const table of ['problem', 'events'])
        await world.zabbix.rows(`DELETE FROM ${table} WHERE eventid = ?`, [back.eventid]);
      await world.zabbix.rows("DELETE FROM remedy_delivery WHERE kind = 'problem'");
      await world.startBridge();
      await waitFor('its resolution', () => back.incident.fields.Status === 'Resolved');
      expect(back.incident.notes[1].summary).to.include('Monitoring has resumed');
      expect(back.incident.notes[2].text).to.include('its trigger was deleted');
    });

    it('counts and lists open problems whose incident has ended or whose delivery failed (field case 61)', async () => {
      await useRules(world, '');
      await world.zabbix.host('secret', { groups: ['Hidden'] });
      const [closed, hidden] = [
        await alerted({ host: 'early', description: 'Still down' }),
        await alerted({ host: 'secret' }),
      ];
      world.desk.edit(closed.incident.number, { Status: 'Closed' });
      world.desk.edit(hidden.incident.number, { Status: 'Resolved' });
      world.remedy.trouble = every('create', fault(1291053, 'No such group'));
      const failing = await world.zabbix.trigger();
      const failed = await failing.raise();
      await world.alert(failed);
      await metricBecomes(world, 'unattended_problems{cause="incident_ended"}', 2);
      await metricBecomes(world, 'unattended_problems{cause="delivery_failed"}', 1);

      const [first, , last] = await listed();
      expect(first).to.include({ eventid: closed.eventid, host: 'early', name: 'Still down', status: 'Closed' });
      expect(last).to.include({ eventid: failed, cause: 'delivery_failed' });
      const seen = await listed((await world.zabbix.user()).sid);
      expect(seen.map(({ eventid }: any) => eventid)).to.deep.equal([closed.eventid, failed]);
      expect((await world.cli('unattended')).stdout).to.match(
        /Still down .* is Closed\n[^]*No such group[^]*3 open without/,
      );

      for (const trigger of [closed.trigger, hidden.trigger, failing]) await trigger.recover();
      expect(await listed()).to.be.empty;
    });

    it('leaves an incident that an agent has cancelled or reopened by the time that Remedy can be reached', async () => {
      const [cancelled, reopened] = [await alerted(), await alerted()];
      for (const { incident } of [cancelled, reopened]) world.desk.edit(incident.number, { Status: 'Resolved' });
      await metricBecomes(world, 'unattended_problems{cause="incident_ended"}', 2);
      await world.remedy.down();
      await useRules(world, recipe('Coming back to a problem that is still open'));
      for (const { eventid } of [cancelled, reopened])
        await waitFor('the delivery', async () => (await world.deliveries(eventid))[1]);
      world.desk.edit(cancelled.incident.number, { Status: 'Cancelled' });
      world.desk.edit(reopened.incident.number, { Status: 'Assigned' });
      await world.remedy.up();
      await world.drained();
      expect([(await world.tickets(cancelled.eventid)).length, reopened.incident.notes]).to.deep.equal([1, []]);
      await cancelled.trigger.recover();
    });

    it('reopens or creates once for a problem that is still open, if a rule asks', async () => {
      await useRules(world, recipe('Coming back to a problem that is still open', '2s'));
      const [resolved, closed, cancelled] = [await alerted(), await alerted(), await alerted()];
      const ended = Date.now();
      world.desk.edit(resolved.incident.number, { Status: 'Resolved', Assignee: 'On-call' });
      world.desk.edit(closed.incident.number, { Status: 'Closed' });
      world.desk.edit(cancelled.incident.number, { Status: 'Cancelled' });
      const successor = await world.incidentOf(closed.eventid, 1);
      await waitFor('the reopening', () => resolved.incident.notes[0]);
      expect(resolved.incident.fields.Status).to.equal('Assigned');
      expect(successor.createdAt).to.be.at.least(ended + 2000);
      expect(successor.fields.Notes).to.include(`still open in Zabbix, although ${closed.incident.number} is Closed`);
      expect(successor.fields.Login_ID).to.equal('noc');

      await world.drained();
      const count = world.desk.all().length;
      await world.zabbix.rows("DELETE FROM remedy_delivery WHERE state = 'done'");
      world.desk.edit(resolved.incident.number, { Status: 'Resolved' });
      world.desk.edit(successor.number, { Status: 'Closed' });
      await metricBecomes(world, 'unattended_problems{cause="incident_ended"}', 3);
      await syncRounds(world, 3);
      await settled();
      expect([resolved.incident.fields.Status, world.desk.all().length]).to.deep.equal(['Resolved', count]);
    });

    it('shows the routes the message of a problem that is still open, as it was', async () => {
      await useRules(
        world,
        'key: "[message]"\nroute: [{attach: Same, toSourceKey: "[message]"}]\nstillOpen: {after: 1d}',
      );
      const { eventid, incident } = await alerted({ description: 'Twice' });
      world.desk.edit(incident.number, { Status: 'Closed' });
      const twin = await (await world.zabbix.trigger()).raise();
      const [{ host }] = (await world.deliveries(eventid)).map(({ payload }) => JSON.parse(payload).variables);
      await world.alert(twin, { message: `Twice\nHost: ${host}\nSeverity: high\nZabbix event: ${eventid}` });
      const next = await world.incidentOf(twin);
      await useRules(
        world,
        'key: "[message]"\nroute: [{attach: Same, toSourceKey: "[message]"}]\nstillOpen: {after: 0s}',
      );
      expect((await world.incidentOf(eventid, 1)).number).to.equal(next.number);
      expect(next.notes[0].text).to.match(/^The problem is still open in Zabbix, although \S+ is Closed.\n\nTwice/);
      await useRules(world, '');
    });

    it("adds no second note when Zabbix cancels the stopped problem's escalation", async () => {
      const { zabbix } = world;
      const { trigger, eventid, incident } = await alerted();
      await disable(trigger);
      await waitFor('the note', () => incident.notes[0]);
      // Zabbix makes this alert only when the escalation's step is over, which takes a minute at least.
      await world.addAction();
      await zabbix.rows(
        `INSERT INTO alerts (alertid, actionid, eventid, clock, mediatypeid, sendto, subject, message, status, error, esc_step, parameters)
         VALUES (900000, (SELECT MAX(actionid) FROM actions), ?, ${Math.floor(Date.now() / 1000)}, ?, 'noc', 'Trouble', ?, 1, '', 1, '')`,
        [eventid, (await zabbix.mediaType()).mediatypeid, "NOTE: Escalation canceled: trigger 'Trouble' disabled."],
      );
      await waitFor(
        'its intake',
        async () => (await zabbix.rows('SELECT 1 FROM remedy_alert WHERE deliveryid > 0'))[0],
      );
      await world.drained();
      expect(incident.notes).to.have.length(1);
    });
  });
}

import { expect } from 'chai';
import { codeBlocks } from '../support/docs.js';
import { deliver, raise, useRules } from '../support/rules.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('the cookbook', () => {
  const world = useWorld({ upTo: 'bridge', rules: '' });
  const recipes = codeBlocks('docs/cookbook.md', 'yaml');
  const tests: Record<string, () => Promise<void>> = {
    'From warning to high on one filesystem': async () => {
      const warning = await deliver(world, { filesystem: '/var' }, { host: 'fs', priority: 2 });
      const elsewhere = await deliver(world, { filesystem: '/home' }, { host: 'fs' });
      const { fields } = world.desk.get(warning.incident)!;
      expect(fields.Urgency).to.equal('3-Medium');
      const high = await deliver(world, { filesystem: '/var' }, { host: 'fs' });
      expect([high.incident, fields.Urgency]).to.deep.equal([warning.incident, '2-High']);
      expect(elsewhere.action).to.equal('create');

      world.desk.edit(warning.incident, { Urgency: '1-Critical' });
      await world.alert(high.eventid, { kind: 'recovery' });
      expect(fields.Urgency).to.equal('1-Critical');
    },

    'Routing to a group by tag': async () => {
      const groups = [];
      for (const team of ['dba', 'network', 'other']) {
        groups.push(world.desk.get((await deliver(world, { team })).incident)!.fields.Assigned_Group);
      }
      expect(groups).to.deep.equal(['Database Support', 'Network Operations', 'Control Center']);
    },

    'Symptoms onto their cause': async () => {
      const cause = await deliver(world);
      const symptom = await raise(world);
      await world.zabbix.call('event.acknowledge', { eventids: symptom, action: 256, cause_eventid: cause.eventid });
      await waitFor('the marking', async () => (await world.zabbix.rows('SELECT 1 FROM event_symptom')).length > 0);
      expect(await world.alert(symptom)).to.include({ action: 'attach', incident: cause.incident });
    },

    'Joining an incident that the service desk opened': async () => {
      world.desk.open({ HPD_CI: 'mail', Status: 'Closed' });
      const { number } = world.desk.open({ HPD_CI: 'mail' });
      expect(await deliver(world, {}, { host: 'mail' })).to.include({ action: 'attach', incident: number });
      await deliver(world, {}, { host: 'web' });
      expect(await deliver(world, {}, { host: 'web' })).to.include({ action: 'create' });
    },

    'One incident per host': async () => {
      await world.addAction();
      const other = await world.configure();
      const second = await world.startBridge(other);
      await world.zabbix.setParameters({ bridge_url: `${world.setup.http} ${other.http}` });
      const before = world.desk.all().length;
      world.remedy.latencyMs = 10;
      const storm = await world.zabbix.triggers('flooded', 100);
      await storm.send('down');
      const eventids = await storm.problems();
      for (const eventid of eventids) await world.incidentOf(eventid);
      await second.stop();

      const [incident, ...more] = world.desk.all().slice(before);
      expect(more).to.be.empty;
      const links = await world.zabbix.rows('SELECT eventid, new FROM ticket WHERE externalid = ?', [incident.number]);
      expect(links.map(({ eventid }) => eventid)).to.have.members(eventids);
      expect(links.filter((link) => link.new)).to.have.length(1);
      const alerts = await world.zabbix.rows(
        "SELECT subject FROM alerts WHERE subject LIKE 'flooded%' ORDER BY alertid",
      );
      expect([incident.fields.Summary, ...incident.notes.map(({ summary }) => summary)]).to.deep.equal(
        alerts.map(({ subject }) => subject),
      );
    },
  };

  it('has a test for each recipe', () =>
    expect(Object.keys(tests)).to.have.members(recipes.map(({ heading }) => heading)));
  for (const [name, test] of Object.entries(tests)) {
    it(name, () => useRules(world, recipes.find(({ heading }) => heading === name)!.code).then(test));
  }
});

import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { unique } from '../../server/util/collections.js';
import { packagePath, packageText } from '../../server/util/packageFiles.js';
import { entriesOf } from '../support/crowd.js';
import { codeBlocks } from '../support/docs.js';
import { deliver, raise, useRules } from '../support/rules.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('the cookbook', () => {
  const world = useWorld({ server: true, upTo: 'bridge', rules: '', config: { delivery: { maxBackoff: '1s' } } });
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

    // Field case 57.
    'One incident for each service of a trap': async () => {
      const tags = [{ tag: 'svc', value: '{{ITEM.VALUE}.regsub("^(\\w+)", \\1)}' }];
      const trap = await world.zabbix.trigger({ type: 1, correlation_mode: 1, correlation_tag: 'svc', tags });
      const expression = `find(/${trap.host}/${trap.key},#1,"like","down")=1`;
      await world.zabbix.call('trigger.update', { triggerid: trap.triggerid, expression });
      const down = async (service: string) => {
        const eventid = await trap.raise(`${service} down`);
        return { eventid, ...(await world.alert(eventid)) };
      };
      const [payroll, webshop] = [await down('payroll'), await down('webshop')];
      expect([payroll.action, webshop.action]).to.deep.equal(['create', 'create']);
      expect(await down('payroll')).to.include({ action: 'attach', incident: payroll.incident });

      await trap.raise('payroll up');
      expect(await world.alert(payroll.eventid, { kind: 'recovery' })).to.include({
        action: 'note',
        incident: payroll.incident,
      });
      expect(world.desk.get(webshop.incident)!.notes).to.be.empty;
      expect(await down('webshop')).to.include({ action: 'attach', incident: webshop.incident });

      world.desk.edit(payroll.incident, { Status: 'Resolved', Assignee: 'On-call' });
      expect(await down('payroll')).to.include({ action: 'reopen', incident: payroll.incident });
      world.desk.edit(webshop.incident, { Status: 'Closed' });
      expect(await down('webshop')).to.include({ action: 'create' });
    },

    // Field case 62.
    'Routing to a group by tag': async () => {
      await world.zabbix.host('oracle', { tags: [{ tag: 'team', value: 'linux' }] });
      await world.zabbix.host('core', { groups: ['Linux servers', 'Network devices/Core'] });
      await world.zabbix.host('spare', { groups: ['Network devices (spare)'] });
      const fields = [];
      for (const [tags, host] of [
        [{ team: 'dba' }, 'oracle'],
        [{}, 'core'],
        [{ security: '' }],
        [{ team: 'dba-eu' }, 'spare'],
      ] as const) {
        fields.push(world.desk.get((await deliver(world, tags, { host })).incident)!.fields);
      }
      expect(fields.map(({ Assigned_Group }) => Assigned_Group)).to.deep.equal([
        'Database Support',
        'Network Operations',
        'Security Operations',
        'Control Center',
      ]);
      expect([fields[1].ServiceCI, fields[3].ServiceCI]).to.deep.equal(['Networks & Telecomms', 'Server & Storage']);
    },

    'Skipping what has recovered meanwhile': async () => {
      const [brief, lasting] = [await world.zabbix.trigger(), await world.zabbix.trigger()];
      const [gone, open] = [await brief.raise(), await lasting.raise()];
      await world.remedy.down();
      await world.alert(open);
      await world.alert(gone);
      await brief.recover();
      await world.alert(gone, { kind: 'recovery' });
      await world.remedy.up();
      await world.drained();
      expect((await world.deliveries(gone)).map(({ action }) => action)).to.deep.equal(['suppress', 'suppress']);
      expect(await world.tickets(open)).to.have.length(1);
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
      expect([incident.fields.Summary, ...entriesOf(incident).map(({ summary }) => summary)]).to.deep.equal(
        alerts.map(({ subject }) => subject),
      );
    },
  };

  it('has a test for each recipe, here or with the behaviour that it shows', () => {
    const others = readdirSync(packagePath('test/e2e')).map((file) => packageText(`test/e2e/${file}`));
    const elsewhere = [...others.join('').matchAll(/\brecipe\((['"])(.+?)\1/g)].map(([, , name]) => name);
    expect(unique([...Object.keys(tests), ...elsewhere])).to.have.members(recipes.map(({ heading }) => heading));
  });
  for (const [name, test] of Object.entries(tests)) {
    it(name, () => useRules(world, recipes.find(({ heading }) => heading === name)!.code).then(test));
  }
});

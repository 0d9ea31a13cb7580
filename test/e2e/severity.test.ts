import { expect } from 'chai';
import { ALERTING_NAMES } from '../../server/setup/alerting.js';
import { PER_HOST } from '../support/crowd.js';
import { recipe } from '../support/docs.js';
import { fault } from '../support/halfWell.js';
import { raise, useRules } from '../support/rules.js';
import { oneOf, SITES } from '../support/sites.js';
import { first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';
import { GROUP } from '../support/zabbix.js';

const [INFORMATION, WARNING, HIGH, DISASTER] = [1, 2, 4, 5];

for (const { version, database, name: site } of oneOf(SITES, 1)) {
  const api = database === 'postgresql' ? 'rest' : 'soap';
  describe(`a problem's severity on ${site}, over ${api.toUpperCase()}`, () => {
    const config = { sync: { interval: '2s' }, delivery: { settle: '2s', maxBackoff: '1s' } };
    const world = useWorld({ server: true, version, database, api, upTo: 'bridge', rules: '', config });
    // As `install` makes it: an Information problem has no alert.
    before(() => world.addAction(WARNING));
    const level = ({ fields }: any) => `${fields.Impact} ${fields.Urgency}`;

    /** Updates the problem as an operator, and returns the delivery of that. */
    async function update(eventid: string, properties: object) {
      await world.zabbix.call('event.acknowledge', { eventids: eventid, ...properties });
      const own = (await world.zabbix.updates(eventid)).findLast(({ message }) => !message.includes('Remedy incident'));
      const isIt = ({ acknowledgeid, state }: any) => acknowledgeid === own.acknowledgeid && state === 'done';
      return waitFor('the update', async () => (await world.deliveries(eventid)).find(isIt));
    }
    const change = (eventid: string, severity: number) => update(eventid, { action: 8, severity });
    const ticketed = async (trigger: object, tags = {}) => {
      const eventid = await raise(world, tags, trigger);
      return { eventid, incident: await world.incidentOf(eventid) };
    };

    it("lifts the incident by the site's rules, never lowers it, and leaves it at a comment (field case 58)", async () => {
      await useRules(world, recipe('Critical for a disaster'));
      const { eventid, incident } = await ticketed({ priority: WARNING });
      world.desk.edit(incident.number, { Impact: '1-Extensive/Widespread' });
      expect((await change(eventid, DISASTER)).reason).to.include('it lifts Urgency to 1-Critical');
      expect(level(incident)).to.equal('1-Extensive/Widespread 1-Critical');
      await change(eventid, WARNING);
      expect(level(incident)).to.equal('1-Extensive/Widespread 1-Critical');

      world.desk.edit(incident.number, { Impact: '4-Minor/Localized', Urgency: '4-Low' });
      await update(eventid, { action: 4, message: 'Still looking' });
      expect(level(incident)).to.equal('4-Minor/Localized 4-Low');
      expect(incident.notes).to.have.length(3);
    });

    it("lifts it for a worse problem that joins or reopens it, but an agent's lower value stands against a like one", async () => {
      await useRules(world, PER_HOST);
      const { incident } = await ticketed({ host: 'joined', priority: WARNING });
      await ticketed({ host: 'joined', priority: HIGH });
      expect(level(incident)).to.equal('2-Significant/Large 2-High');
      world.desk.edit(incident.number, { Urgency: '4-Low' });
      await ticketed({ host: 'joined', priority: HIGH });
      expect(incident.fields.Urgency).to.equal('4-Low');

      const trigger = await world.zabbix.trigger({ priority: WARNING });
      const reopened = await world.incidentOf(await trigger.raise());
      await trigger.recover();
      await waitFor('the recovery', () => reopened.notes[0]);
      world.desk.edit(reopened.number, { Status: 'Resolved', Assignee: 'On-call' });
      await world.zabbix.call('trigger.update', { triggerid: trigger.triggerid, priority: DISASTER });
      expect(await world.incidentOf(await trigger.raise())).to.equal(reopened);
      expect([reopened.fields.Status, level(reopened)]).to.deep.equal(['Assigned', '2-Significant/Large 2-High']);
    });

    it('gives a problem that rises from Information one incident, even if the reply is lost, and its recovery (field case 59)', async () => {
      await useRules(world, '');
      const trigger = await world.zabbix.trigger({ host: 'risen', description: 'Fan is slow', priority: INFORMATION });
      const eventid = await trigger.raise();
      world.remedy.trouble = first('create', { type: 'loseReply' });
      await change(eventid, WARNING);
      await change(eventid, DISASTER);
      const [incident, ...more] = world.desk.all().filter(({ fields }) => fields.HPD_CI === 'risen');
      expect([await world.incidentOf(eventid), more]).to.deep.equal([incident, []]);
      expect(incident.fields).to.include({ Summary: 'risen: Fan is slow', Urgency: '2-High', Login_ID: 'noc' });
      expect(incident.fields.Notes).to.match(/^Fan is slow\n[^]*raised the problem from information to warning/);
      await trigger.recover();
      expect((await waitFor('the recovery', () => incident.notes[1])).summary).to.equal(
        'Recovered: risen: Fan is slow',
      );
    });

    it("takes a rise for which there is no alert only where the action's other conditions hold, as Zabbix judges them", async () => {
      const { zabbix } = world;
      const [{ actionid }] = await zabbix.call('action.get', { filter: { name: ALERTING_NAMES.action } });
      await zabbix.host('inside', { groups: [`${GROUP}/Web`] });
      await zabbix.host('outside', { groups: ['Elsewhere'] });
      await world.install();
      const conditions = [
        { formulaid: 'A', conditiontype: 4, operator: 5, value: String(WARNING) },
        { formulaid: 'B', conditiontype: 0, operator: 0, value: await zabbix.groupId(GROUP) },
        { formulaid: 'C', conditiontype: 26, operator: 3, value2: 'env', value: 'test' },
        { formulaid: 'D', conditiontype: 25, operator: 0, value: 'vip' },
      ];
      await zabbix.call('action.update', {
        actionid,
        filter: { evaltype: 3, formula: 'A and (B and C or D)', conditions },
      });
      const kinds = [
        ['inside', {}],
        ['inside', { env: 'pretest' }],
        ['outside', {}],
        ['outside', { vip: '' }],
      ] as const;
      // Each has a twin that Zabbix itself judges.
      const twins = [];
      for (const [host, tags] of kinds) {
        twins.push([await raise(world, tags, { host, priority: INFORMATION }), await raise(world, tags, { host })]);
      }
      for (const [low] of twins.slice(0, -1))
        await zabbix.call('event.acknowledge', { eventids: low, action: 8, severity: HIGH });
      await change(twins[3][0], HIGH);
      await world.incidentOf(twins[3][1]);
      await world.drained();
      const counts = await Promise.all(twins.flat().map(async (eventid) => (await world.tickets(eventid)).length));
      expect(counts).to.deep.equal([1, 1, 0, 0, 0, 0, 1, 1]);
    });

    it('tries the routes again for a problem that was suppressed for its old severity', async () => {
      await useRules(world, 'route: [{suppress: Minor, conditions: [{pattern: "[severity]", equals: warning}]}]');
      const eventid = await raise(world, {}, { priority: WARNING });
      await waitFor('the suppression', async () => (await world.deliveries(eventid))[0]?.action === 'suppress');
      expect((await change(eventid, HIGH)).action).to.equal('create');
    });

    it('still adds the note where Remedy refuses the lift, and shows rules the update and the incident', async () => {
      await useRules(world, recipe('Saying what the operator did'));
      const { eventid, incident } = await ticketed({ priority: WARNING, manual_close: 1 });
      world.remedy.trouble = ({ operation, text }) =>
        operation === 'modify' && text.includes('2-High') ? fault(330, 'Not yours to set') : undefined;
      expect((await change(eventid, HIGH)).reason).to.match(/impact and urgency stay: .*Not yours to set/);
      await update(eventid, { action: 2 });
      await update(eventid, { action: 1 });
      expect(incident.notes.map(({ summary }) => summary)).to.include.members([
        'From warning to high at urgency 3-Medium',
        'Zabbix Administrator (Admin) is on it',
        'Closed in Zabbix by Zabbix Administrator (Admin)',
      ]);
    });

    it('writes the recovery note of a risen problem that ended while its create was in doubt', async () => {
      await useRules(world, '');
      const trigger = await world.zabbix.trigger({ priority: INFORMATION });
      const eventid = await trigger.raise();
      const before = world.desk.all().length;
      world.remedy.trouble = ({ operation }) =>
        operation === 'create' ? { type: 'loseReply' } : world.desk.all().length > before ? fault(90) : undefined;
      await world.zabbix.call('event.acknowledge', { eventids: eventid, action: 8, severity: HIGH });
      await waitFor('the create', () => world.desk.all().length > before);
      await trigger.recover();
      world.remedy.trouble = undefined;
      const incident = await world.incidentOf(eventid);
      await waitFor('the note', () => incident.notes.some(({ summary }) => summary.startsWith('Recovered')));
    });

    it('does neither with followSeverity off', async () => {
      await useRules(world, 'followSeverity: false');
      const { eventid, incident } = await ticketed({ priority: WARNING });
      const quiet = await raise(world, {}, { priority: INFORMATION });
      await world.zabbix.call('event.acknowledge', { eventids: quiet, action: 8, severity: DISASTER });
      const [{ acknowledgeid }] = await world.zabbix.updates(quiet);
      expect((await change(eventid, DISASTER)).action).to.equal('note');
      const cursor = "SELECT value FROM remedy_state WHERE name = 'acknowledgeid'";
      await waitFor(
        'the look at it',
        async () => Number((await world.zabbix.rows(cursor))[0].value) >= Number(acknowledgeid),
      );
      expect(await world.deliveries(quiet)).to.be.empty;
      expect(incident.fields.Urgency).to.equal('3-Medium');
    });
  });
}

import { expect } from 'chai';
import { delivery, fault } from '../support/halfWell.js';
import { useRules } from '../support/rules.js';
import { first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const SERVER = "pattern: '[host.inNetworkGroup]', equals: 'false'";
const KEYED = `key: {conditions: [{${SERVER}, value: '[host]'}]}
route: [{attach: Same, toSourceKey: '[host]', conditions: [{${SERVER}}]}]`;

describe('a create that commits late (field case 35)', () => {
  const world = useWorld({ upTo: 'bridge', rules: '{}', config: { delivery: { maxBackoff: '2s' } } });
  const LATE = { type: 'lateCommit', afterMs: 6000 } as const;

  async function expectOneIncident(host: string, eventids: string[]) {
    const linked = [];
    for (const eventid of eventids) linked.push((await world.incidentOf(eventid)).number);
    await world.drained();
    const made = world.desk.all().filter(({ fields }) => fields.HPD_CI === host);
    expect(linked).to.deep.equal(eventids.map(() => made[0].number));
    expect(made).to.have.length(1);
  }

  for (const moment of ['in flight', 'being looked for']) {
    it(`is not overtaken by a retry while it is ${moment}`, async () => {
      const trigger = await world.zabbix.trigger({ type: 1 });
      const [older, younger] = [await trigger.raise('1'), await trigger.raise('2')];
      world.remedy.trouble = first('create', fault(1291053));
      await world.alert(older);
      const { deliveryid } = await delivery(world, older, ({ state }) => state === 'failed');

      world.remedy.resetCounters();
      Object.assign(world.remedy, { trouble: first('create', LATE), latencyMs: 1500 });
      const answered = world.alert(younger);
      await waitFor('the create', () => world.remedy.calls.create > 0);
      world.remedy.latencyMs = 0;
      if (moment !== 'in flight') await answered;
      expect((await world.ask({ request: 'media.retry', deliveryids: [deliveryid] })).retried).to.have.length(1);
      await expectOneIncident(trigger.host, [older, younger]);
    });
  }

  for (const [name, reloaded] of [
    ['a key that depends on the settings', false],
    ['a key that a reload brings', true],
  ] as const) {
    it(`is not overtaken through ${name}`, async () => {
      await useRules(world, reloaded ? '{}' : KEYED);
      const host = `keyed-${reloaded}`;
      const [ahead, behind] = [await world.zabbix.trigger({ host }), await world.zabbix.trigger({ host })];
      const [older, younger] = [await ahead.raise(), await behind.raise()];
      // The older event waits behind a delivery of its own trigger, which cannot read that trigger's last incident.
      const { number } = world.desk.open({ Status: 'Closed' });
      const ticket = 'INSERT INTO ticket VALUES (?, ?, 1, ?, 1, 1)';
      await world.zabbix.rows(ticket, [1000 + 1000 * Number(reloaded), number, ahead.triggerid]);
      const late = first('create', LATE);
      let sent = false;
      world.remedy.trouble = (call) => {
        sent ||= call.operation === 'create';
        return !sent && call.text.includes(number) ? fault(undefined) : late(call);
      };
      await world.alert(older, { kind: 'update' });
      await world.alert(older);
      if (reloaded) await useRules(world, KEYED);
      await world.alert(younger);
      sent = true;
      await expectOneIncident(host, [older, younger]);
    });
  }
});

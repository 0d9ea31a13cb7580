import { expect } from 'chai';
import fc from 'fast-check';
import { SITES } from '../support/sites.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const GROUPS = ['g0', 'g1', 'g2', 'g3'];
const HOSTS = ['h0', 'h1', 'h2', 'h3', 'h4', 'h5'];
const draw = <T>(arbitrary: fc.Arbitrary<T>, count: number) =>
  fc.sample(arbitrary, { seed: 20261, numRuns: count, unbiased: true });
const tag = fc.record({ tag: fc.constantFrom('app', 'env', 'App'), value: fc.constantFrom('', 'db', 'web') });
const filter = fc.record({
  group: fc.constantFrom(...GROUPS),
  tag: fc.oneof(tag, fc.constant({ tag: '', value: '' })),
});

for (const { version, database, name: site } of SITES) {
  describe(`who may see an event on ${site}`, () => {
    const world = useWorld({ version, database, upTo: 'bridge' });

    it("agrees with Zabbix's event.get for random rights, tag filters and triggers over several hosts", async () => {
      const { zabbix } = world;
      const memberships = draw(fc.subarray(GROUPS, { minLength: 1, maxLength: 2 }), HOSTS.length);
      for (const [at, host] of HOSTS.entries()) {
        const hostid = await zabbix.host(host, { groups: memberships[at] });
        await zabbix.create('item', { hostid, name: 'v', key_: 'v', type: 2, value_type: 3 });
      }
      const hosts = fc.shuffledSubarray(HOSTS, { minLength: 1, maxLength: 2 });
      const triggers = draw(
        fc.record({ hosts, tags: fc.uniqueArray(tag, { maxLength: 2, selector: JSON.stringify }) }),
        30,
      );
      await zabbix.call(
        'trigger.create',
        triggers.map(({ hosts, tags }, at) => {
          return { description: `t${at}`, expression: hosts.map((host) => `last(/${host}/v)=1`).join(' or '), tags };
        }),
      );
      let eventids: string[] = [];
      for (const [round, value] of ['1', '0'].entries()) {
        await zabbix.sandbox.send(HOSTS.map((host) => ({ host, key: 'v', value })));
        await waitFor('the events', async () => {
          eventids = (await zabbix.rows('SELECT eventid FROM events WHERE source = 0')).map(({ eventid }) => eventid);
          return eventids.length === triggers.length * (round + 1);
        });
      }

      const rights = fc.tuple(...GROUPS.map(() => fc.constantFrom(undefined, undefined, 0, 2, 2, 2, 3, 3)));
      const filters = fc.uniqueArray(filter, { maxLength: 2, selector: JSON.stringify });
      const userGroups = [];
      for (const drawn of draw(fc.record({ rights, filters }), 16)) {
        const tag_filters = [];
        for (const { group, tag } of drawn.filters) tag_filters.push({ groupid: await zabbix.groupId(group), ...tag });
        const given = GROUPS.map((name, at) => [name, drawn.rights[at]]).filter(([, right]) => right !== undefined);
        userGroups.push(await zabbix.userGroup(Object.fromEntries(given), { tag_filters }));
      }

      const outcomes = new Set<string>();
      for (const groups of draw(fc.subarray(userGroups, { minLength: 1, maxLength: 3 }), 40)) {
        const user = await zabbix.user({ groups });
        const theirs = await user.api.call<any[]>('event.get', { output: ['eventid'], eventids });
        const { data } = await world.ask({ request: 'media.query', sid: user.sid, eventids });
        const ours = data.filter(({ error }: any) => !error).map(({ eventid }: any) => eventid);
        expect(ours, `user groups ${groups}`).to.have.members(theirs.map(({ eventid }) => eventid));
        outcomes.add(ours.join());
      }
      expect(outcomes.size, 'different sets of visible events').to.be.above(12);
    });
  });
}

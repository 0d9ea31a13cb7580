import { expect } from 'chai';
import fc from 'fast-check';
import { ZabbixApi } from '../../server/zabbix/api.js';
import { oneOf, VERSIONS } from '../support/sites.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const GROUPS = ['g0', 'g1', 'g2', 'g3'];
const HOSTS = ['h0', 'h1', 'h2', 'h3', 'h4', 'h5'];
const UPDATES = {
  add_problem_comments: { action: 4, message: 'Seen' },
  acknowledge_problems: { action: 2 },
  change_severity: { action: 8, severity: 3 },
  close_problems: { action: 1 },
};
const draw = <T>(arbitrary: fc.Arbitrary<T>, count: number) =>
  fc.sample(arbitrary, { seed: 20261, numRuns: count, unbiased: true });
const tag = fc.record({ tag: fc.constantFrom('app', 'env', 'App'), value: fc.constantFrom('', 'db', 'web') });
const filter = fc.record({
  group: fc.constantFrom(...GROUPS),
  tag: fc.oneof(tag, fc.constant({ tag: '', value: '' })),
});

for (const { version, database, name: site } of oneOf(VERSIONS, 1)) {
  describe(`who may see and update an event on ${site}`, () => {
    const world = useWorld({ server: true, version, database, upTo: 'bridge' });

    const userGroups: string[] = [];
    let eventids: string[] = [];
    /** For each event, the one on which Zabbix is to be asked. */
    const standIn = new Map<string, string>();

    before(async () => {
      const { zabbix } = world;
      const memberships = draw(fc.subarray(GROUPS, { minLength: 1, maxLength: 2 }), HOSTS.length);
      for (const [at, host] of HOSTS.entries()) {
        const hostid = await zabbix.host(host, { groups: memberships[at] });
        await zabbix.create('item', { hostid, name: 'v', key_: 'v', type: 2, value_type: 3 });
      }
      const hosts = fc.shuffledSubarray(HOSTS, { minLength: 1, maxLength: 2 });
      const drawnTriggers = draw(
        fc.record({
          hosts,
          manual_close: fc.constantFrom(0, 1),
          tags: fc.uniqueArray(tag, { maxLength: 2, selector: JSON.stringify }),
        }),
        30,
      );
      // Old patches hide an event without tags by mistake. It has a twin with a tag that no filter names, to ask about.
      const named = drawnTriggers.map((trigger, at) => ({ ...trigger, description: `t${at}` }));
      const twins = named
        .filter(({ tags }) => tags.length === 0)
        .map((trigger) => {
          return { ...trigger, description: `twin ${trigger.description}`, tags: [{ tag: 'twin', value: '' }] };
        });
      const triggers = [...named, ...twins];
      await zabbix.call(
        'trigger.create',
        triggers.map(({ hosts, ...trigger }) => {
          return { ...trigger, expression: hosts.map((host) => `last(/${host}/v)=1`).join(' or ') };
        }),
      );
      for (const [round, value] of ['1', '0'].entries()) {
        await zabbix.sandbox.send(HOSTS.map((host) => ({ host, key: 'v', value })));
        await waitFor('the events', async () => {
          eventids = (await zabbix.rows('SELECT eventid FROM events WHERE source = 0')).map(({ eventid }) => eventid);
          return eventids.length === triggers.length * (round + 1);
        });
      }
      const [major, , patch] = (await zabbix.api.version()).split('.').map(Number);
      const events = await zabbix.rows('SELECT eventid, name, value FROM events WHERE source = 0');
      for (const { eventid, name, value } of events) {
        const twin = events.find((other) => other.name === `twin ${name}` && other.value === value);
        standIn.set(eventid, (patch < (major === 6 ? 39 : 10) && twin?.eventid) || eventid);
      }

      const rights = fc.tuple(...GROUPS.map(() => fc.constantFrom(undefined, undefined, 0, 2, 2, 2, 3, 3)));
      const filters = fc.uniqueArray(filter, { maxLength: 2, selector: JSON.stringify });
      for (const drawn of draw(fc.record({ rights, filters }), 16)) {
        const tag_filters = [];
        for (const { group, tag } of drawn.filters) tag_filters.push({ groupid: await zabbix.groupId(group), ...tag });
        const given = GROUPS.map((name, at) => [name, drawn.rights[at]]).filter(([, right]) => right !== undefined);
        userGroups.push(await zabbix.userGroup(Object.fromEntries(given), { tag_filters }));
      }
    });

    async function visibleTo(api: ZabbixApi) {
      const theirs = (await api.call<any[]>('event.get', { output: ['eventid'], eventids })).map(
        ({ eventid }) => eventid,
      );
      return eventids.filter((eventid) => theirs.includes(standIn.get(eventid)));
    }

    it("agrees with Zabbix's event.get for random rights, tag filters and triggers over several hosts (field case 46)", async () => {
      const { zabbix } = world;
      const outcomes = new Set<string>();
      for (const groups of draw(fc.subarray(userGroups, { minLength: 1, maxLength: 3 }), 30)) {
        const user = await zabbix.user({ groups });
        const { data } = await world.ask({ request: 'media.query', sid: user.sid, eventids });
        const ours = data.filter(({ error }: any) => !error).map(({ eventid }: any) => eventid);
        expect(ours, `user groups ${groups}`).to.have.members(await visibleTo(user.api));
        outcomes.add(ours.join());
      }
      expect(outcomes.size, 'different sets of visible events').to.be.above(12);
    });

    it('agrees with event.get and event.acknowledge for random roles, API rules and tokens (field cases 47, 48)', async () => {
      const { zabbix } = world;
      const mediatypeid = (await zabbix.mediaType()).mediatypeid;
      const problems = (await zabbix.rows('SELECT eventid FROM events WHERE source = 0 AND value = 1')).map(
        ({ eventid }) => eventid,
      );
      const wide = await zabbix.userGroup({ g0: 3, g1: 3, g2: 3, g3: 2 });
      const roles = fc.record({
        type: fc.constantFrom(1, 1, 2, 3),
        access: fc.constantFrom(0, 1, 1, 1, 1, 1),
        mode: fc.constantFrom(0, 1),
        methods: fc.subarray(['event.get', 'event.acknowledge', 'event.*', '*.get', '*', 'host.get'], { maxLength: 1 }),
        actions: fc.subarray(Object.keys(UPDATES), { maxLength: 2 }),
        groups: fc.subarray(userGroups, { maxLength: 1 }),
      });
      // The roles that the field cases name are there whatever the dice say.
      const plain = { type: 1, access: 1, mode: 0, methods: [], groups: [] };
      const named = ['close_problems', 'change_severity'].map((action) => ({ ...plain, actions: [action] }));
      const outcomes = new Set<string>();
      for (const [at, drawn] of [...named, ...draw(roles, 20)].entries()) {
        const api = drawn.access ? { 'api.mode': drawn.mode, api: drawn.methods } : {};
        const actions = Object.keys(UPDATES).map((name) => ({ name, status: Number(drawn.actions.includes(name)) }));
        const roleid = await zabbix.create('role', {
          name: `role-${at}`,
          type: drawn.type,
          rules: { 'api.access': drawn.access, ...api, actions },
        });
        const user = await zabbix.user({
          roleid,
          groups: [wide, ...drawn.groups],
          medias: [{ mediatypeid, sendto: 'noc' }],
        });
        const [{ token: sid }] = await zabbix.call('token.generate', [
          await zabbix.create('token', { name: 'script', userid: user.userid }),
        ]);
        const theirs = new ZabbixApi(zabbix.sandbox.url, sid);
        const about = JSON.stringify(drawn);

        const visible = await visibleTo(theirs).catch(() => undefined);
        const { data } = await world.ask({ request: 'media.query', sid, eventids });
        expect(
          data?.filter(({ error }: any) => !error).map(({ eventid }: any) => eventid),
          about,
        ).to.deep.equal(visible);
        const bySession = await world.ask({ request: 'media.query', sid: user.sid, eventids });
        expect(bySession.response, 'the frontend needs no API access').to.equal('success');

        for (const eventid of fc.sample(fc.constantFrom(...problems), {
          seed: at,
          numRuns: at < named.length ? 12 : 3,
          unbiased: true,
        })) {
          let allowed = false;
          for (const update of Object.values(UPDATES)) {
            allowed ||= await theirs.call('event.acknowledge', { eventids: standIn.get(eventid), ...update }).then(
              () => true,
              () => false,
            );
          }
          const reply = await world.ask({ request: 'media.acknowledge', sid, events: [{ eventid }] });
          expect(reply.data?.[0].action !== undefined, `${about} on ${eventid}: ${JSON.stringify(reply)}`).to.equal(
            allowed,
          );
          outcomes.add(`${visible ? 'reads' : 'reads nothing'}, ${allowed ? 'updates' : 'does not update'}`);
        }
        await theirs.close();
      }
      expect(outcomes.size, [...outcomes].join('; ')).to.be.at.least(3);
    });
  });
}

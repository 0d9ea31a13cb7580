import { expect } from 'chai';
import { openIncidents } from '../support/crowd.js';
import { fault, metricBecomes, problems } from '../support/halfWell.js';
import { startRelay } from '../support/relay.js';
import { useRules } from '../support/rules.js';
import { APIS, oneOf } from '../support/sites.js';
import { changeAndRead, messagesOf, syncRounds, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const OPEN = 1500;

for (const { api, database, name: site } of oneOf(APIS, 1)) {
  describe(`sync of many open incidents with a Remedy whose clock is hours off, over ${site}`, () => {
    let skewMs = -7_200_000;
    const config = { sync: { interval: '400ms' } };
    const world = useWorld({
      api,
      database,
      upTo: 'bridge',
      rules: '',
      config,
      simulator: { now: () => Date.now() + skewMs },
    });
    const stored = async (number: string) =>
      (await world.zabbix.rows('SELECT * FROM remedy_incident WHERE externalid = ?', [number]))[0];
    const state = async () =>
      JSON.parse((await world.zabbix.rows("SELECT value FROM remedy_state WHERE name = 'sync:search'"))[0].value);
    let own: string[];

    /** An incident that the sweep will not come to for several rounds. */
    const farFromSweep = async () => {
      const sorted = own.toSorted();
      return sorted[(sorted.indexOf((await state()).swept) + OPEN / 2) % OPEN];
    };
    async function expectSeenAtOnce(number: string, Assignee: string, at?: number) {
      world.desk.edit(number, { Assignee }, at);
      await syncRounds(world);
      expect((await stored(number)).assignee).to.equal(Assignee);
    }
    /** A fresh change shows the bridge what time it is in Remedy. An old one may have been its only measure so far. */
    async function showClock(assignee: string) {
      await expectSeenAtOnce(await farFromSweep(), assignee);
      await waitFor("Remedy's clock", async () => Math.abs((await state()).position?.aheadMs - skewMs) < 20_000);
    }
    /** The fewest calls that a round took, of several. One that sees news measures Remedy's clock too. */
    async function callsOfRound() {
      const seen: string[] = [];
      const before = world.remedy.trouble;
      world.remedy.trouble = (call) => (seen.push(call.text), before?.(call));
      await syncRounds(world, 4);
      world.remedy.trouble = before;
      const ends = seen.flatMap((text, at) =>
        text.includes('Modified Date') && !text.includes('Incident Number') ? at : [],
      );
      return Math.min(...ends.slice(1).map((end, n) => end - ends[n]));
    }

    it('takes two calls for a round, and sees a change at once, also one that is committed late', async () => {
      await world.bridge.stop();
      own = await openIncidents(world, 'OWN', OPEN);
      world.desk.edit(own[0], {}, world.desk.now() - 600_000);
      await world.restartBridge();
      await syncRounds(world, 2);
      expect(await callsOfRound()).to.equal(2);
      await showClock('First');
      await expectSeenAtOnce(await farFromSweep(), 'Late', world.desk.now() - 20_000);
    });

    it("keeps to our account on a busy site, and still sees an imported incident's change", async () => {
      const [imported] = await openIncidents(world, 'IMPORTED', 3, 'agent');
      for (let n = 0; n < 400; n++) world.desk.open();
      await waitFor('the bound', async () => (await state()).crowded > 0);
      expect(await callsOfRound()).to.equal(2);
      await expectSeenAtOnce(imported, 'Desk');
      await expectSeenAtOnce(await farFromSweep(), 'Second');
    });

    it('takes scattered incidents that vanish together for missing, not one by one for deleted', async () => {
      const hidden = new Set(own.toSorted().filter((_, n) => n % 300 === 150));
      world.desk.hides = ({ number }) => hidden.has(number);
      await metricBecomes(world, 'missing_incidents', hidden.size);
      world.desk.hides = undefined;
      await metricBecomes(world, 'missing_incidents', 0);
      expect(world.bridge.stderr).to.include('cannot be seen');
      await waitFor('the search', async () => (await state()).failed === false);
    });

    it('finds a deletion by the sweep', async () => {
      const [gone] = await openIncidents(world, 'GONE', 1);
      await syncRounds(world);
      world.desk.remove(gone);
      await waitFor('the deletion', async () => (await stored(gone)).status === 'Deleted');
      await world.cli('incidents', 'forget', gone);
      await waitFor('the search', async () => (await state()).failed === false);
    });

    it("reads everything once the sweep shows that Remedy's clock was set back, and follows that clock", async () => {
      await showClock('Before');
      skewMs -= 3_600_000;
      const changed = own.filter(
        (_, n) => n % 50 === 0 && world.desk.get(own[n])!.modifiedAt < world.desk.now() + 60_000,
      );
      for (const number of changed) world.desk.edit(number, { Assignee: 'Earlier' });
      await world.bridge.printed(/has missed a change/);
      await syncRounds(world);
      for (const number of changed) expect((await stored(number)).assignee).to.equal('Earlier');
      await expectSeenAtOnce(await farFromSweep(), 'Third');
    });

    it("resolves an incident that has not changed, and brings an agent's note on it", async () => {
      await useRules(world, 'autoResolve: {after: 1s}\nupdateZabbix: {workNotes: all}');
      const { trigger, eventid, number } = await world.ticketed();
      world.desk.edit(number, { Assignee: 'On-call' });
      await syncRounds(world);
      world.desk.get(number)!.modifiedAt -= 3_600_000;
      const notedAt = world.desk.now;
      // Notes are looked for by our clock.
      Object.assign(world.desk, { now: Date.now });
      world.desk.addNote(number, 'Looking', 'at it');
      Object.assign(world.desk, { now: notedAt });
      await waitFor('the note', async () => (await messagesOf(world, eventid)).join().includes('Looking'));
      await trigger.recover();
      await waitFor('the resolution', () => world.desk.get(number)!.fields.Status === 'Resolved');
      expect((await state()).position).to.exist;
      await useRules(world, 'updateZabbix: {watch: [Urgency]}');
    });

    if (api === 'rest') {
      it('asks for the fields that are used, and no others', async () => {
        const relay = await startRelay(world.remedy.origin);
        await world.restartBridge({ remedy: { url: relay.origin } });
        // At a new address, the bridge first looks for its markers.
        await syncRounds(world);
        relay.seen.length = 0;
        await syncRounds(world, 2);
        await world.restartBridge();
        relay.stop();
        const lists = relay.seen
          .map(({ url }) => new URL(url, relay.origin).searchParams)
          .filter((query) => query.has('offset'));
        const fields = new Set(lists.flatMap((query) => query.get('fields')!.slice('values('.length, -1).split(',')));
        expect([...fields]).to.have.members([
          ...['Incident Number', 'Status', 'Assignee', 'Assigned Group', 'Submit Date', 'Last Resolved Date'],
          ...['Last Modified By', 'Priority', 'Urgency'],
        ]);
      });
    }

    it('reads everything where the site refuses the search', async () => {
      let refused = 0;
      world.remedy.trouble = ({ text }) =>
        text.includes('Last Modified Date') ? (refused++, fault(1587, 'No such field')) : undefined;
      await world.bridge.printed(/will not do.*No such field/);
      await expectSeenAtOnce(own[7], 'Fourth');
      await syncRounds(world, 3);
      expect(refused, 'it is not tried in each round').to.be.at.most(2);
    });

    it("tells an agent's change ahead of a storm's own messages, but after its problem's", async () => {
      const relay = await startRelay(world.zabbix.sandbox.url);
      relay.intercept = () => ({ status: 503 });
      await world.restartBridge({ zabbix: { url: relay.origin }, sync: { interval: '1d' } });
      const eventids = await problems(world, 'rack', 40);
      const { data } = await world.ask({
        request: 'media.acknowledge',
        events: eventids.map((eventid) => ({ eventid })),
      });
      const [{ eventid: last }] = await world.zabbix.rows(
        'SELECT eventid FROM remedy_change ORDER BY changeid DESC LIMIT 1',
      );
      await changeAndRead(world, last, data[eventids.indexOf(last)].externalid, {
        Status: 'In Progress',
        Assignee: 'On-call',
      });
      await world.restartBridge({ sync: { interval: '1d' } });
      relay.stop();
      await told(world);
      const updates = await world.zabbix.rows(
        'SELECT eventid, message FROM acknowledges WHERE eventid >= ? ORDER BY acknowledgeid',
        [eventids[0]],
      );
      expect(updates).to.have.length(41);
      expect(
        updates.slice(0, 2).map(({ eventid, message }) => [eventid, /created|changed/.exec(message)![0]]),
      ).to.deep.equal([
        [last, 'created'],
        [last, 'changed'],
      ]);
    });
  });
}

import { expect } from 'chai';
import { allAtOnce, entriesOf, PER_HOST } from '../support/crowd.js';
import { recipe } from '../support/docs.js';
import { fault, problems } from '../support/halfWell.js';
import { startRelay } from '../support/relay.js';
import { useRules } from '../support/rules.js';
import { APIS, oneOf } from '../support/sites.js';
import { changeAndRead, messagesOf, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { api, database, name: site } of oneOf(APIS, 0)) {
  describe(`many events on one incident, over ${site}`, () => {
    const config = { delivery: { wait: '0s', settle: '2s', maxBackoff: '300ms' } };
    const world = useWorld({ api, database, upTo: 'bridge', rules: PER_HOST, config });
    let eventids: string[];
    let round = 0;
    const incident = () => world.desk.all()[0];
    const subjects = () => entriesOf(incident()).map(({ summary }) => summary);
    const isGathered = (text: string) => text.includes('Zabbix messages, from');

    /** An update of each of the first problems, with a subject of its own, for an incident without notes. */
    function updates(count: number) {
      incident().notes.length = 0;
      round++;
      return eventids
        .slice(0, count)
        .map((eventid, n) => ({ eventid, kind: 'update', subject: `Round ${round} #${n}.` }));
    }
    async function expectEachOnce(alerts: ReturnType<typeof updates>) {
      await allAtOnce(world, alerts);
      expect(subjects()).to.deep.equal(alerts.map(({ subject }) => subject));
    }

    it('share a note, in order, each with its text, marker and ticket, and the worst lifts the incident', async () => {
      await useRules(
        world,
        `${PER_HOST}create: {Urgency: {pattern: "[subject]", default: 2-High, conditions: [{equals: "#40", value: 1-Critical}]}}`,
      );
      eventids = await problems(world, 'rack', 60);
      await allAtOnce(
        world,
        eventids.map((eventid, n) => ({ eventid, subject: `#${n}`, message: `<b>${n}</b> ж` })),
      );

      expect(world.desk.all()).to.have.length(1);
      expect(incident().notes.map(({ summary }) => summary)).to.deep.equal(['#1', '58 Zabbix messages, from: #2']);
      const rows = await world.zabbix.rows('SELECT marker, action FROM remedy_delivery ORDER BY deliveryid');
      expect(
        entriesOf(incident())
          .slice(1)
          .map(({ text }) => text),
      ).to.deep.equal(rows.map(({ marker }, n) => `#${n}\n\n<b>${n}</b> ж\n\nZabbix reference: ${marker}`).slice(2));
      expect(rows.map(({ action }) => action)).to.deep.equal(['create', ...Array(59).fill('attach')]);
      const tickets = await world.zabbix.rows('SELECT eventid FROM ticket WHERE externalid = ? ORDER BY ticketid', [
        incident().number,
      ]);
      expect(tickets.map(({ eventid }) => eventid)).to.deep.equal(eventids);
      expect(incident().fields.Urgency).to.equal('1-Critical');
    });

    it("learn of an agent's change by one call to Zabbix", async () => {
      await told(world);
      const relay = await startRelay(world.zabbix.sandbox.url);
      await world.restartBridge({ zabbix: { url: relay.origin } });
      await changeAndRead(world, eventids[0], incident().number, { Assignee: 'On-call' });
      await told(world);
      await world.restartBridge();
      relay.stop();
      expect(relay.seen.filter(({ body }) => body.includes('event.acknowledge'))).to.have.length(1);
      for (const eventid of eventids)
        expect((await messagesOf(world, eventid)).slice(1).join()).to.match(
          /^[^,]*, assignee: On-call, group: Control Center.$/,
        );
    });

    it('have a note each while 20 wait, or if the rules say so', async () => {
      await expectEachOnce(updates(20));
      expect(incident().notes).to.have.length(20);
      await useRules(world, `${PER_HOST}gather: {enabled: false}`);
      await expectEachOnce(updates(25));
      expect(incident().notes).to.have.length(25);
    });

    it('keep to the size, and never share a note that differs in who may read it', async () => {
      await useRules(
        world,
        `gather: {size: 1000}\nupdate: {Work_Info_View_Access: {pattern: "[subject]", conditions: [{endsWith: "#30.", value: Public}]}}`,
      );
      await expectEachOnce(updates(60));
      const { notes } = incident();
      expect(notes.length).to.be.within(5, 9);
      expect(Math.max(...notes.map(({ text }) => Buffer.byteLength(text)))).to.be.within(900, 1000);
      expect(notes.filter(({ access }) => access === 'Public').map(({ summary }) => summary)).to.deep.equal([
        `Round ${round} #30.`,
      ]);
      await useRules(world, PER_HOST);
    });

    for (const trouble of [
      { type: 'loseReply' },
      { type: 'lateCommit', afterMs: 700 },
      fault(552),
      { type: 'http', status: 504 },
    ] as const) {
      it(`are each written once after ${JSON.stringify(trouble)}`, async () => {
        let met = 0;
        world.remedy.trouble = ({ operation, text }) =>
          operation === 'modify' && isGathered(text) && met++ === 0 ? trouble : undefined;
        await expectEachOnce(updates(50));
        expect(met).to.be.above(0);
        expect(incident().notes.length).to.be.below(5);
      });
    }

    it('are each written once if the bridge is killed in mid-write', async () => {
      world.remedy.trouble = ({ operation, text }) => {
        if (operation !== 'modify' || !isGathered(text)) return undefined;
        world.remedy.trouble = undefined;
        void world.bridge.stop('SIGKILL').then(() => world.startBridge());
        return { type: 'loseReply' };
      };
      await expectEachOnce(updates(50));
      expect(incident().notes).to.have.length(2);
    });

    it('do not fail with the one whose text Remedy refuses', async () => {
      world.remedy.trouble = ({ operation, text }) =>
        operation === 'modify' && text.includes('#33.') ? fault(10001, 'Rude') : undefined;
      const alerts = updates(60);
      await allAtOnce(world, alerts);
      expect(subjects()).to.deep.equal(alerts.toSpliced(33, 1).map(({ subject }) => subject));
      const failed = await world.zabbix.rows("SELECT eventid FROM remedy_delivery WHERE state = 'failed'");
      expect(failed).to.deep.equal([{ eventid: eventids[33] }]);
    });

    it("leave an agent's resolution alone, but for a new problem among them that reopens it", async () => {
      await useRules(world, PER_HOST.replace('}]', ', createIfNotFound: true}]'));
      world.remedy.trouble = ({ operation, text }) => {
        if (operation === 'modify' && text.includes('#0.'))
          setImmediate(() => world.desk.edit(incident().number, { Status: 'Resolved' }));
        if (operation === 'modify' && text.includes('#10.')) expect(incident().fields.Status).to.equal('Resolved');
        return undefined;
      };
      const alerts = updates(60);
      // The agent has seen the first of these two problems on the incident, and has not seen the second.
      alerts[20].kind = 'problem';
      alerts[30] = {
        ...alerts[30],
        kind: 'problem',
        eventid: await (await world.zabbix.trigger({ host: 'rack' })).raise(),
      };
      await expectEachOnce(alerts);
      expect((await world.deliveries(alerts[20].eventid)).at(-1).action).to.equal('note');
      expect((await world.deliveries(alerts[30].eventid)).at(-1).action).to.equal('reopen');
      expect(incident().notes.length).to.be.below(7);
    });

    it('get one note in a period if the rules ask, unless an operator does', async () => {
      await useRules(world, recipe('Taming a trigger that flaps').replace('10m', '3s'));
      const [opening, ...others] = updates(5);
      await world.alert(opening.eventid, opening);
      await waitFor('the first note', () => incident().notes[0]);
      for (const alert of others) await world.alert(alert.eventid, alert);
      await world.drained();
      expect(subjects()).to.deep.equal([opening, ...others].map(({ subject }) => subject));
      const times = incident().notes.map(({ at }) => at);
      expect(Math.min(...times.slice(1).map((at, n) => at - times[n]))).to.be.at.least(2900);

      // What was waiting at the period's end does not wait for another because a note fails.
      await useRules(world, recipe('Taming a trigger that flaps'));
      for (const trouble of [fault(10001, 'Too long'), fault(552)]) {
        let met = 0;
        world.remedy.trouble = ({ operation, text }) =>
          operation === 'modify' && isGathered(text) && met++ === 0 ? trouble : undefined;
        const alerts = updates(12);
        for (const alert of alerts) await world.alert(alert.eventid, alert);
        const placed = "SELECT 1 FROM remedy_delivery WHERE state IN ('waiting', 'ready') AND externalid <> ''";
        await waitFor('their places', async () => (await world.zabbix.rows(placed)).length === alerts.length);
        await world.zabbix.db.exclusive(async (tx) => {
          await tx.run("UPDATE remedy_delivery SET created = created - 5000, due = 0 WHERE state <> 'done'");
          await tx.run("DELETE FROM remedy_detail WHERE kind = 'noted'");
        });
        await world.drained();
        expect(subjects()).to.deep.equal(alerts.map(({ subject }) => subject));
        expect([met > 0, incident().notes.length]).to.deep.equal([true, 2]);
      }

      for (const alert of updates(3)) await world.alert(alert.eventid, alert);
      expect(await world.acknowledge(eventids[0], { subject: 'Now' })).to.include({ action: 'note' });
      expect([incident().notes.length, subjects().length]).to.deep.equal([1, 4]);
    });
  });
}

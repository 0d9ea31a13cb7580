import { expect } from 'chai';
import { alerted, delivery, fault, finding, incidentsFor, problems } from '../support/halfWell.js';
import { APIS, oneOf } from '../support/sites.js';
import { every, first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const config = { delivery: { settle: '2s', maxBackoff: '1s' } };
const LOST = { type: 'loseReply' } as const;

for (const { api, database, name: site } of oneOf(APIS, 1)) {
  describe(`finding a write again, over ${site}`, () => {
    let skewMs = 0;
    const world = useWorld({ api, database, upTo: 'bridge', config, simulator: { now: () => Date.now() + skewMs } });
    before(() => world.ticketed());

    /** Loses a create's reply, expects one incident all the same, and returns the searches that were made. */
    async function foundOnce(trouble: typeof world.remedy.trouble = () => undefined) {
      const [lose, searches] = [first('create', LOST), [] as string[]];
      world.remedy.trouble = (call) => {
        if (call.operation === 'list') searches.push(call.text.replaceAll('&apos;', "'"));
        return lose(call) ?? trouble(call);
      };
      const eventid = await alerted(world);
      expect([await world.incidentOf(eventid)]).to.deep.equal(incidentsFor(world, eventid));
      return searches;
    }

    it('needs no text index, and searches by time and account (field case 31)', async () => {
      world.desk.indexLagMs = 300_000;
      const searches = (await foundOnce()).filter((search) => !search.includes('Incident Number'));
      expect(searches).to.not.be.empty;
      for (const search of searches) {
        expect(search).to.include("'Submit Date'").and.include("'Submitter'").and.not.include('LIKE');
      }
    });

    it('falls back where the site refuses that search, with whatever number', async () => {
      world.desk.indexLagMs = 300_000;
      await foundOnce(({ text }) => (text.includes('Submitter') ? fault(1587) : undefined));
      world.desk.indexLagMs = 0;
      await foundOnce(({ text }) => (text.includes('Submit Date') ? fault(361) : undefined));
    });

    it('does not believe a search that shows nothing while incidents are hidden', async () => {
      world.remedy.trouble = first('create', LOST);
      world.desk.hides = () => true;
      const eventid = await alerted(world);
      world.remedy.resetCounters();
      await delivery(world, eventid, ({ attempts, state }) => attempts > 5 || state === 'done');
      world.desk.hides = undefined;
      expect([await world.incidentOf(eventid)]).to.deep.equal(incidentsFor(world, eventid));
    });

    it('leaves half the slots to others while searches hang (field case 32)', async () => {
      const tickets = [];
      for (let count = 0; count < 8; count++) tickets.push(await world.ticketed());
      const [healthy, ...lost] = await problems(world, 'hanging', 9);
      world.remedy.resetCounters();
      world.remedy.trouble = ({ operation, text }) => {
        if (operation === 'list' || operation === 'notes') return { type: 'hang' };
        return text.includes('Unlucky') ? LOST : undefined;
      };
      const eventids = [...lost, ...tickets.map(({ eventid }) => eventid)];
      await Promise.all(eventids.map((eventid) => world.alert(eventid, { message: 'Unlucky' })));
      await waitFor('every write', () => world.remedy.calls.create + world.remedy.calls.modify === 16);
      expect(await world.alert(healthy)).to.include({ action: 'create' });
      expect(world.remedy.calls.list + world.remedy.calls.notes).to.be.within(1, 4);

      await world.remedy.down();
      world.remedy.trouble = undefined;
      await world.remedy.up();
      await world.drained();
      for (const eventid of lost) expect(incidentsFor(world, eventid)).to.have.length(1);
      for (const { number } of tickets) expect(world.desk.get(number)!.notes).to.have.length(1);
    });

    for (const running of [false, true]) {
      it(`makes nothing twice after a restore under a ${running ? 'running' : 'stopped'} bridge (field case 38)`, async () => {
        const { zabbix } = world;
        const noted = await world.ticketed();
        const eventids = await problems(world, `restored-${running}`, 5);
        await world.remedy.down();
        for (const eventid of [...eventids, noted.eventid]) await world.alert(eventid);
        const restore = await zabbix.backUp();
        await world.remedy.up();
        await world.drained();

        if (!running) await world.bridge.stop();
        await restore();
        if (!running) await world.startBridge();
        for (const eventid of eventids) {
          expect([await world.incidentOf(eventid)]).to.deep.equal(incidentsFor(world, eventid));
        }
        await world.drained();
        expect(world.desk.get(noted.number)!.notes).to.have.length(1);
      });
    }

    if (api === 'rest') {
      it("uses the site's own field, which survives an agent's rewriting of the notes", async () => {
        // A create from before the field was named is still found.
        const [lose, fail] = [first('create', LOST), every('list', fault(undefined))];
        world.remedy.trouble = (call) => lose(call) ?? fail(call);
        const earlier = await alerted(world);
        await world.restartBridge({ remedy: { markerField: 'Monitoring Reference' } });
        await world.ticketed();
        world.remedy.trouble = undefined;
        expect([await world.incidentOf(earlier)]).to.deep.equal(incidentsFor(world, earlier));

        await world.ticketed();
        await foundOnce(() => void world.desk.edit(world.desk.all().at(-1)!.number, { Notes: 'Rewritten' }));
        world.remedy.trouble = undefined;
        expect(await finding(world, 'Marker search')).to.match(/^ok: It finds INC\d+ by the field/);
        await world.restartBridge({ remedy: { markerField: 'Monitoring Referenz' } });
        expect(await finding(world, 'Fields')).to.include('Did you mean');
        await world.restartBridge();
      });
    }

    it("notices that Remedy's clock is hours off, and searches another way", async () => {
      skewMs = -3 * 3_600_000;
      for (let count = 0; count < 3; count++) await world.ticketed();
      expect(String(await foundOnce())).to.include('LIKE');
      world.remedy.trouble = every('list', fault(1587));
      expect(await finding(world, 'Marker search')).to.match(/^failed/);
    });
  });
}

import { expect } from 'chai';
import type { Trouble } from '../../server/playground/simulator/simulator.js';
import { alerted, delivery, fault, incidentsFor, metric, metricBecomes, problems } from '../support/halfWell.js';
import { APIS, oneOf } from '../support/sites.js';
import { every, first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const config = {
  remedy: { passingErrors: [1440001], finalErrors: [4711] },
  delivery: { retryFor: '5s', maxBackoff: '1s', settle: '1s' },
};

for (const { api, database, name: site } of oneOf(APIS, 0)) {
  describe(`a Remedy that refuses for now, over ${site}`, () => {
    const world = useWorld({ api, database, upTo: 'bridge', config });
    const states = async (eventids: string[]) =>
      (await world.zabbix.rows('SELECT DISTINCT state FROM remedy_delivery WHERE eventid IN (?)', [eventids])).map(
        ({ state }) => state,
      );

    it('makes one incident after any fault that is not known to be about the content (field case 23)', async () => {
      const numbers = [8760, 9201, 552, 7, 1440001];
      for (const [at, eventid] of (await problems(world, 'once', numbers.length)).entries()) {
        world.remedy.trouble = first('create', fault(numbers[at]));
        await world.alert(eventid);
        expect([await world.incidentOf(eventid)]).to.deep.equal(incidentsFor(world, eventid));
      }
    });

    it('repeats no write that was applied before its fault', async () => {
      const afterCommit: Trouble = { type: 'fault', number: 8939, text: 'A plug-in failed', applied: true };
      world.remedy.trouble = first('create', afterCommit);
      const eventid = await alerted(world);
      const incident = await world.incidentOf(eventid);
      world.remedy.trouble = first('modify', afterCommit);
      await world.alert(eventid, { kind: 'recovery' });
      await world.drained();
      expect(incidentsFor(world, eventid)).to.deep.equal([incident]);
      expect(incident.notes).to.have.length(1);
    });

    it("fails at once for a workflow's number, a bad value, or a number that the site calls final", async () => {
      const numbers = [1291053, 306, 4711];
      for (const [at, eventid] of (await problems(world, 'final', numbers.length)).entries()) {
        world.remedy.trouble = every('create', fault(numbers[at]));
        await world.alert(eventid);
        expect(await delivery(world, eventid, ({ state }) => state === 'failed')).to.include({ attempts: 1 });
      }
    });

    // The rest does not depend on the API.
    if (api === 'rest') return;

    it('gives up on a lone delivery when its time is over, with the reason', async () => {
      world.remedy.trouble = every('create', fault(552, 'No space'));
      const { attempts, reason } = await delivery(world, await alerted(world), ({ state }) => state === 'failed');
      expect(attempts).to.be.above(1);
      expect(reason).to.include('552: No space').and.include('delivery.retryFor');
      expect(await metric(world, 'remedy_up')).to.equal(1);
    });

    it('lets no time run out for a lone delivery while every call fails', async () => {
      world.remedy.trouble = () => fault(552);
      const eventid = await alerted(world);
      await metricBecomes(world, 'remedy_up', 0);
      world.remedy.resetCounters();
      await waitFor('more probes than fit into retryFor', () => world.remedy.calls.get > 8);
      world.remedy.trouble = undefined;
      await world.incidentOf(eventid);
    });

    it('keeps the backlog waiting while every write fails (field case 24)', async () => {
      const eventids = await problems(world, 'all', 20);
      world.remedy.resetCounters();
      world.remedy.trouble = every('create', fault(552));
      await Promise.all(eventids.map((eventid) => world.alert(eventid)));
      await metricBecomes(world, 'remedy_up', 0);
      await waitFor('more retries than fit into retryFor', () => world.remedy.calls.create > 36);
      expect(await states(eventids)).to.not.include('failed');

      world.remedy.trouble = undefined;
      await world.drained();
      for (const eventid of eventids) expect(incidentsFor(world, eventid)).to.have.length(1);
      await metricBecomes(world, 'remedy_up', 1);
    });

    it('makes a new incident when an agent closes the old one between read and write (field case 25)', async () => {
      const { trigger, number } = await world.ticketed();
      await trigger.recover();
      world.remedy.trouble = ({ operation }) =>
        void (operation === 'modify' && world.desk.edit(number, { Status: 'Closed' }));
      const eventid = await trigger.raise();
      await world.alert(eventid);
      expect((await world.incidentOf(eventid)).number).to.not.equal(number);
    });

    const firewalls: Record<string, Trouble> = {
      '403': { type: 'http', status: 403, body: 'Request rejected' },
      'a page with 200': { type: 'http', status: 200, body: '<html><title>Request rejected</title></html>' },
    };
    for (const [name, rejection] of Object.entries(firewalls)) {
      it(`fails only the alerts that a firewall answers with ${name} (field case 29)`, async () => {
        const [healthy, alsoHealthy, ...disliked] = await problems(world, `wall-${name.length}`, 102);
        world.remedy.trouble = ({ text }) => (text.includes('/etc/passwd') ? rejection : undefined);
        await Promise.all(disliked.map((eventid) => world.alert(eventid, { message: '/etc/passwd has changed' })));
        for (const eventid of disliked)
          await delivery(world, eventid, ({ reason }) => reason.includes('Request rejected'));

        // An answer with the number, rather than "queued", is what gives the problem its tags.
        expect(await world.alert(healthy)).to.include({ action: 'create' });
        await metricBecomes(world, 'remedy_up', 1);
        expect(await world.alert(alsoHealthy)).to.include({ action: 'create' });
        await world.drained(50_000);
        expect(await states(disliked)).to.deep.equal(['failed']);
        expect((await world.deliveries(disliked[0]))[0].reason).to.include('Request rejected');
      });
    }
  });
}

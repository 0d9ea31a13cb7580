import { expect } from 'chai';
import type { Trouble } from '../../server/playground/simulator/simulator.js';
import { every, first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const config = { remedy: { timeout: '1s' }, delivery: { settle: '8s', maxBackoff: '3s' } };

describe('a write of unknown outcome', () => {
  const world = useWorld({ upTo: 'bridge', config });
  const withSubject = (eventid: string) =>
    world.desk.all().filter(({ fields }) => fields.Summary === `Event ${eventid}`);
  const alerted = async () => {
    const eventid = await (await world.zabbix.trigger()).raise();
    world.remedy.resetCounters();
    await world.alert(eventid);
    return eventid;
  };

  const applied: Record<string, Trouble> = {
    'the reply is lost': { type: 'loseReply' },
    'error 92 comes before the commit': { type: 'lateCommit', afterMs: 1000 },
  };
  for (const [name, trouble] of Object.entries(applied)) {
    it(`is found and linked when ${name}`, async () => {
      world.remedy.trouble = first('create', trouble);
      const eventid = await alerted();
      expect([await world.incidentOf(eventid)]).to.deep.equal(withSubject(eventid));
      expect(await world.tickets(eventid)).to.have.nested.property('[0].new', 1);
      expect(world.remedy.calls.create).to.equal(1);
    });

    it(`adds its note once when ${name}`, async () => {
      const { eventid, number } = await world.ticketed();
      world.remedy.trouble = first('modify', trouble);
      await world.alert(eventid);
      await world.drained();
      expect(world.desk.get(number)!.notes).to.have.length(1);
    });
  }

  it('is made again only after the settling time and several looks', async () => {
    const operations: string[] = [];
    const hang = first('create', { type: 'hang' });
    world.remedy.trouble = (call) => (operations.push(call.operation), hang(call));
    const eventid = await alerted();
    await world.incidentOf(eventid);
    expect(operations.join(' ')).to.match(/^create (list ){3,}create$/);
    expect(withSubject(eventid)).to.have.length(1);
  });

  it('is never made again while the search fails', async () => {
    const [lose, fail] = [first('create', { type: 'loseReply' }), first('list', { type: 'fault', text: 'Busy' }, 4)];
    world.remedy.trouble = (call) => lose(call) ?? fail(call);
    const eventid = await alerted();
    await world.incidentOf(eventid);
    expect(world.remedy.calls.list).to.be.above(4);
    expect(world.remedy.calls.create).to.equal(1);
  });

  it('fails in the open, with the marker, where Remedy refuses the search, and looks again when retried', async () => {
    const [lose, refuse] = [
      every('create', { type: 'loseReply' }),
      every('list', { type: 'fault', number: 1587, text: 'No' }),
    ];
    world.remedy.trouble = (call) => lose(call) ?? refuse(call);
    const eventid = await alerted();
    const [{ state, reason, marker }] = await world.deliveries(eventid);
    expect(state).to.equal('failed');
    expect(reason).to.include(marker);

    world.remedy.trouble = undefined;
    await world.cli('queue', 'retry', '--failed');
    expect([await world.incidentOf(eventid)]).to.deep.equal(withSubject(eventid));
  });

  it('holds up no other trigger while a firewall rejects its search', async () => {
    const [lose, reject] = [first('create', { type: 'loseReply' }), every('list', { type: 'http', status: 403 })];
    world.remedy.trouble = (call) => lose(call) ?? reject(call);
    const stuck = await alerted();
    await waitFor('several searches', () => world.remedy.calls.list > 2);
    await world.incidentOf(await alerted());
    world.remedy.trouble = undefined;
    await world.incidentOf(stuck);
  });

  it('reports a twin that turns up after the settling time', async () => {
    let late = '';
    const hang = first('create', { type: 'hang' });
    world.remedy.trouble = (call) => ((late ||= call.text), hang(call));
    const eventid = await alerted();
    const { number } = await world.incidentOf(eventid);
    const twin = world.desk.open({ Notes: late }, world.remedy.username);
    const audit = await waitFor('the report', async () =>
      (await world.deliveries(eventid)).find(({ state }) => state === 'failed'),
    );
    expect(audit.reason).to.include(`${number} and ${twin.number}`);
    expect(world.bridge.stderr).to.include('Twin incidents');
  });
});

describe('a work note of unknown outcome where Remedy cannot list notes', () => {
  const world = useWorld({ upTo: 'bridge', config: { delivery: { settle: '1s' } }, simulator: { listsNotes: false } });

  it('is repeated rather than lost', async () => {
    const { eventid, number } = await world.ticketed();
    world.remedy.trouble = first('modify', { type: 'loseReply' });
    await world.alert(eventid);
    await world.drained();
    expect(world.desk.get(number)!.notes).to.have.length(2);
  });
});

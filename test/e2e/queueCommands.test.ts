import { expect } from 'chai';
import { delivery } from '../support/halfWell.js';
import { useRules } from '../support/rules.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('the queue commands', () => {
  const world = useWorld({ upTo: 'bridge', rules: '', config: { delivery: { keep: '1d' } } });
  const list = async () => JSON.parse((await world.cli('queue', 'list', '--json')).stdout);
  const alerted = async () => {
    const eventid = await (await world.zabbix.trigger()).raise();
    await world.alert(eventid);
    return eventid;
  };

  it('list a refused delivery with its reason, and retry it with the recovery that came meanwhile', async () => {
    world.remedy.trouble = every('create', { type: 'fault', number: 1291053, text: 'No such group' });
    const eventid = await alerted();
    expect(await world.alert(eventid, { kind: 'recovery' })).to.include({ action: 'nothing' });
    const [entry] = await list();
    expect(entry).to.include({ state: 'failed', eventid, attempts: 1, reason: 'Remedy error 1291053: No such group' });
    expect((await world.cli('queue', 'list')).stdout).to.match(/No such group\n1 failed, 0 pending/);

    world.remedy.trouble = undefined;
    expect((await world.cli('queue', 'retry', '--failed')).stdout).to.equal('Retrying 1 delivery.\n');
    await world.drained();
    expect((await world.incidentOf(eventid)).notes).to.have.length(1);
    expect(await list()).to.be.empty;
  });

  it('bring along a recovery that is running at the moment of the retry', async () => {
    await useRules(world, `route: [{attach: Desk, toQuery: "'HPD_CI' = \\"elsewhere\\""}]`);
    world.remedy.trouble = every('create', { type: 'fault', number: 1291053, text: 'No such group' });
    const eventid = await alerted();
    const { deliveryid } = await delivery(world, eventid, ({ state }) => state === 'failed');
    Object.assign(world.remedy, { trouble: undefined, latencyMs: 1000 });
    const recovery = world.alert(eventid, { kind: 'recovery' });
    await delivery(
      world,
      eventid,
      ({ kind, state }) => kind === 'recovery' && state !== 'waiting' && state !== 'ready',
    );
    await world.ask({ request: 'media.retry', deliveryids: [deliveryid] });
    world.remedy.latencyMs = 0;
    await recovery;
    await world.drained();
    expect((await world.incidentOf(eventid)).notes).to.have.length(1);
    await useRules(world, '');
  });

  it('drop a pending delivery, which lets the next in its lane go', async () => {
    world.remedy.trouble = ({ text }) => {
      return text.includes('>Event ') ? { type: 'http', status: 503, headers: { 'retry-after': '4' } } : undefined;
    };
    const eventid = await alerted();
    await world.alert(eventid, { subject: 'Second step' });
    const [{ deliveryid }] = await world.deliveries(eventid);
    await waitFor('the drop', async () => (await world.cli('queue', 'drop', deliveryid)).code === 0);
    expect((await world.incidentOf(eventid)).fields.Summary).to.equal('Second step');
  });

  it('refuse what they cannot do', async () => {
    const results = [
      await world.cli('queue', 'drop'),
      await world.cli('queue', 'drop', 'x'),
      await world.cli('queue', 'retry', '999'),
    ];
    expect(results.map(({ code }) => code)).to.deep.equal([2, 2, 1]);
    expect(results[2].stderr).to.include('999');
  });

  it('see finished deliveries pruned, while failed ones and tickets stay', async () => {
    world.remedy.trouble = every('create', { type: 'fault', number: 1291053, text: 'No such group' });
    const failed = await alerted();
    world.remedy.trouble = undefined;
    const { eventid, number } = await world.ticketed();
    world.desk.edit(number, { Status: 'Closed' });
    await world.restartBridge({ delivery: { keep: '1s' } });
    await waitFor('the pruning', async () => (await world.deliveries(eventid)).length === 0);
    expect(await world.query(eventid)).to.include({ externalid: number, status: 'Closed' });
    expect(await world.deliveries(failed)).to.have.length(1);
  });
});

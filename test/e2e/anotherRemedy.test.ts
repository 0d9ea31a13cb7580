import { expect } from 'chai';
import { freePort } from '../../server/playground/sandbox/ports.js';
import { startSimulator, type Simulator } from '../../server/playground/simulator/simulator.js';
import { delivery, finding } from '../support/halfWell.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe("a change of Remedy's address (field case 136)", () => {
  const config = { sync: { interval: '500ms' }, delivery: { maxBackoff: '500ms', wait: '0s' } };
  const world = useWorld({ upTo: 'bridge', rules: 'autoResolve: {after: 0s}', config });
  let production: Simulator;
  before(async () => (production = await startSimulator({ port: await freePort() })));
  after(() => production.stop());
  const tickets = () => world.zabbix.rows('SELECT * FROM ticket');

  it('just works if it leads to the same Remedy', async () => {
    const { eventid, number } = await world.ticketed();
    await world.restartBridge({ remedy: { api: 'rest', url: world.remedy.origin } });
    expect(await world.acknowledge(eventid)).to.include({ externalid: number, action: 'note' });
    expect(await finding(world, 'Same Remedy')).to.match(/^ok/);
  });

  it("touches none of another Remedy's incidents, until one command has dropped the old links", async () => {
    const [open] = await tickets();
    const ended = await world.ticketed();
    const strangers = world.desk.all().map(() => production.desk.open({ Assignee: 'On-call' }));
    const untouched = structuredClone(strangers);
    await world.restartBridge({ remedy: { url: production.url } });
    await ended.trigger.recover();
    await world.alert(ended.eventid, { kind: 'recovery' });
    await delivery(world, ended.eventid, ({ reason }) => reason.includes("Remedy's address has changed"));
    expect(await finding(world, 'Same Remedy')).to.match(/^failed.*incidents drop-links/);

    expect((await world.cli('incidents', 'drop-links')).stderr).to.include('--yes');
    expect(await tickets()).to.have.length(2);
    const adopted = await world.zabbix.trigger();
    const eventid = await adopted.raise();
    await world.zabbix.rows("INSERT INTO ticket VALUES (900, 'INC900', ?, ?, 1, 1)", [eventid, adopted.triggerid]);
    const { stdout } = await world.cli('incidents', 'drop-links', '--yes');
    expect(stdout).to.include('1 open problem').and.include(`zabbix-remedy acknowledge ${eventid}\n`);
    expect((await world.ask({ request: 'media.unattended' })).data).to.have.length(1);
    await world.cli('queue', 'retry', '--failed');
    const { externalid } = await waitFor('a new ticket', async () => (await world.tickets(open.eventid))[0]);
    await world.drained();
    expect(
      production.desk
        .all()
        .map(({ number }) => number)
        .slice(2),
    ).to.deep.equal([externalid]);
    expect(strangers).to.deep.equal(untouched);
  });

  it("is accepted on an administrator's word where the markers are gone", async () => {
    const [{ eventid, externalid }] = await tickets();
    production.desk.edit(externalid, { Notes: 'Rewritten' });
    await world.restartBridge({ remedy: { api: 'rest', url: production.origin } });
    expect(await finding(world, 'Same Remedy')).to.match(/^failed/);
    await world.cli('incidents', 'keep-links');
    expect(await world.acknowledge(eventid)).to.include({ externalid, action: 'note' });
  });
});

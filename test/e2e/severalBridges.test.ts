import { expect } from 'chai';
import { freePort } from '../../server/playground/sandbox/ports.js';
import type { Program } from '../support/cli.js';
import { waitFor } from '../support/wait.js';
import { runWebhook } from '../support/webhook.js';
import { useWorld } from '../support/world.js';

describe('several bridges', () => {
  const world = useWorld({ ownSandbox: true, upTo: 'bridge', config: { delivery: { wait: '10ms' } } });
  let other: Program | undefined;
  const startOther = async () => (other = await world.startBridge(await world.configure()));
  const incidentsOf = (eventid: string) =>
    world.desk.all().filter(({ fields }) => fields.Summary === `Event ${eventid}`);
  afterEach(async () => {
    await other?.stop();
    if (!world.bridge.running) await world.startBridge();
  });

  /** Returns once the create is in flight, having sent the bridge that signal. */
  async function interruptCreate(signal: NodeJS.Signals) {
    const eventid = await (await world.zabbix.trigger()).raise();
    let hit = false;
    world.remedy.latencyMs = 500;
    world.remedy.trouble = ({ operation }) =>
      void (operation === 'create' && !hit && (hit = world.bridge.child.kill(signal)));
    void world.alert(eventid).catch(() => undefined);
    await waitFor('the create', () => hit);
    return eventid;
  }

  it('takes over from one that dies in mid-call, without a second incident', async () => {
    const eventid = await interruptCreate('SIGKILL');
    await startOther();
    expect([await world.incidentOf(eventid)]).to.deep.equal(incidentsOf(eventid));
  });

  it('records nothing stale from one that was frozen', async () => {
    const eventid = await interruptCreate('SIGSTOP');
    await startOther();
    const incident = await world.incidentOf(eventid);
    const [taken] = await world.deliveries(eventid);
    world.bridge.child.kill('SIGCONT');
    await world.bridge.printed(/no longer held by this bridge/);
    expect((await world.deliveries(eventid))[0]).to.deep.equal(taken);
    expect(incidentsOf(eventid)).to.deep.equal([incident]);
    expect(await world.tickets(eventid)).to.have.length(1);
  });

  it('is not blocked by one that froze while it held the lock', async () => {
    let thaw = () => {};
    let locked = false;
    const frozen = world.zabbix.db.exclusive(() => new Promise<void>((resolve) => ([thaw, locked] = [resolve, true])));
    await waitFor('the lock', () => locked);
    await world.ticketed();
    thaw();
    expect(
      await frozen.then(
        () => 'committed',
        () => 'cut off',
      ),
    ).to.equal('cut off');
  });

  it('finishes the call in flight on SIGTERM', async () => {
    const eventid = await interruptCreate('SIGTERM');
    expect(await world.bridge.exited).to.equal(0);
    expect((await world.deliveries(eventid))[0]).to.include({ state: 'done', action: 'create' });
  });

  it('lets the webhook fail over, whichever address it tries first', async () => {
    const bridge_url = `http://127.0.0.1:${await freePort()} ${world.remedy.origin}, ${world.setup.http}/`;
    for (let run = 0; run < 8; run++) expect(await runWebhook(world, { bridge_url })).to.include({ ok: true });
  });

  it('survives a restart of the database in mid-call', async () => {
    const eventid = await (await world.zabbix.trigger()).raise();
    world.remedy.resetCounters();
    world.remedy.latencyMs = 300;
    await world.alert(eventid);
    await waitFor('the create', () => world.remedy.calls.create > 0);
    await world.zabbix.sandbox.restartDatabase();
    expect([await world.incidentOf(eventid)]).to.deep.equal(incidentsOf(eventid));
    expect(world.bridge.running).to.equal(true);
  });
});

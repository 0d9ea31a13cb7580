import { expect } from 'chai';
import { startRelay } from '../support/relay.js';
import { openWebSocket } from '../support/sockets.js';
import { changeAndRead, messagesOf, syncRounds, told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('changes on their way from Remedy', () => {
  const world = useWorld({ upTo: 'bridge', config: { listen: { notifyToken: 'for-remedy' } } });
  const messages = (eventid: string) => messagesOf(world, eventid);
  const assign = async (number: string, Assignee: string) => {
    world.desk.edit(number, { Assignee });
    expect(await world.post('/changed', { incident: number }, 'for-remedy')).to.include({ status: 200, known: true });
  };

  it('are read at once when Remedy announces them, and the announcement itself is not believed', async () => {
    const { eventid, number } = await world.ticketed();
    expect((await world.post('/changed', { incident: number }, 'wrong')).status).to.equal(401);
    expect((await world.post('/alert', {}, 'for-remedy')).status).to.equal(401);
    expect((await world.post('/changed', { incident: [] })).status).to.equal(400);
    expect(await world.post('/changed?incident=INC404', '')).to.include({ known: false });
    await world.post('/changed', { incident: number, status: 'Closed' });
    // As when the filter runs before its own commit.
    await waitFor('the first read', () => world.remedy.calls.list > 1);
    world.desk.edit(number, { Assignee: 'Late commit' });
    await waitFor('the message', async () => (await messages(eventid))[1]);
    expect((await messages(eventid)).slice(1)).to.deep.equal([
      `Remedy incident ${number} has changed. Status: New, assignee: Late commit, group: Control Center.`,
    ]);
  });

  it('are pushed, from any bridge, for the events that a session may see, until it ends', async () => {
    await world.zabbix.host('secret', { groups: ['Hidden'] });
    const user = await world.zabbix.user();
    const other = await world.configure();
    const second = await world.startBridge(other);
    const client = await openWebSocket(other.http);
    expect(await client.ask({ request: 'media.subscribe', sid: user.sid, id: 1 })).to.deep.equal({
      response: 'success',
      id: 1,
    });
    const watch = world.spawn(['watch', '--config', world.setup.file]);
    await watch.printed(/Watching/);

    const hidden = await world.ticketed({ host: 'secret' });
    const { eventid, number } = await world.ticketed();
    expect((await client.next()).data)
      .to.have.length(1)
      .and.have.nested.property('[0].eventid', eventid);
    await assign(number, 'On-call');
    expect((await client.next()).data[0]).to.include({
      eventid,
      externalid: number,
      assignee: 'On-call',
      change: 'modified',
    });
    await watch.printed(new RegExp(`${hidden.number} created[^]*${number} modified: New, On-call`));
    expect(await watch.stop('SIGINT')).to.equal(0);

    await user.api.call('user.logout', []);
    expect((await client.closed).reason).to.equal('The session has ended.');
    expect((await world.ask({ request: 'media.subscribe' })).info).to.include('needs a WebSocket');
    await second.stop();
  });

  it('leave the last known status, with its age, for when Remedy is down', async () => {
    const { eventid, number } = await world.ticketed();
    await changeAndRead(world, eventid, number, { Status: 'Pending', Assignee: 'On-call' });
    await told(world);
    await world.zabbix.rows('UPDATE remedy_incident SET checked = checked - 600000 WHERE externalid = ?', [number]);
    await world.remedy.down();
    const entry = await world.query(eventid);
    expect(entry).to.include({ externalid: number, status: 'Pending', assignee: 'On-call' });
    expect(entry.age).to.be.within(600, 660);
    expect(entry.error).to.include('Cannot reach Remedy');
  });

  it('wait while the API is down, in order, and are not repeated after a lost reply', async () => {
    const relay = await startRelay(world.zabbix.sandbox.url);
    try {
      await told(world);
      await world.restartBridge({ zabbix: { url: relay.origin }, sync: { interval: '300ms' } });
      relay.intercept = () => ({ status: 503 });
      const { eventid, number } = await world.ticketed();
      world.desk.edit(number, { Assignee: 'On-call' });
      await syncRounds(world);
      await waitFor('a refused call', () => relay.seen.length > 0);

      let lost = false;
      relay.intercept = ({ body }) => (!lost && (lost = body.includes('was created')) ? 'loseReply' : undefined);
      await told(world, 50_000);
      expect((await messages(eventid)).map((message) => /was created|On-call/.exec(message)?.[0])).to.deep.equal([
        'was created',
        'On-call',
      ]);

      relay.seen.length = 0;
      await syncRounds(world, 3);
      expect(relay.seen, 'calls while nothing changes').to.be.empty;
    } finally {
      relay.stop();
    }
  });

  it('are read by the bridge that can reach Remedy', async () => {
    await world.restartBridge({ remedy: { password: 'wrong' }, sync: { interval: '300ms' } });
    await world.bridge.printed(/Remedy is not available/);
    const healthy = await world.startBridge(await world.configure({ sync: { interval: '300ms' } }));
    await syncRounds(world, 2);
    await healthy.stop();
  });

  it("reach a flapping trigger's open problem and the last that ended, not all", async () => {
    await world.restartBridge();
    const { trigger, eventid, number } = await world.ticketed();
    const eventids = [eventid];
    for (let flap = 0; flap < 2; flap++) {
      await trigger.recover();
      eventids.push(await trigger.raise());
      await world.acknowledge(eventids.at(-1)!);
    }
    await assign(number, 'On-call');
    await waitFor('the message', async () => (await messages(eventids[2]))[1]);
    await told(world);
    expect(await Promise.all(eventids.map(async (id) => (await messages(id)).length))).to.deep.equal([1, 2, 2]);
  });

  it('are passed over without a token, while all else works', async () => {
    await world.restartBridge({ zabbix: { token: undefined }, sync: { interval: '300ms' } });
    const { eventid, number } = await world.ticketed();
    world.desk.remove(number);
    await syncRounds(world);
    await told(world);
    expect(await messages(eventid)).to.be.empty;
    expect((await world.ask({ request: 'media.tickets', search: number })).data[0].status).to.equal('Deleted');
  });
});

import { expect } from 'chai';
import { every, first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('a Remedy that is down, slow or refusing', () => {
  const world = useWorld({
    config: { remedy: { password: undefined, concurrency: 4 }, delivery: { maxBackoff: '2s' } },
  });
  const problem = async () => (await world.zabbix.trigger()).raise();
  before(async () => {
    await world.zabbix.setParameters({ remedy_password: world.remedy.password });
    await world.post('/test', {});
  });
  afterEach(() => world.drained());

  it('shows the failure on the alert, and clears it on success', async () => {
    await world.remedy.down();
    const eventid = await problem();
    const failed = await world.zabbix.alert(eventid, ({ status }) => status === 2);
    expect(failed.error).to.include('will be tried again').and.include('ECONNREFUSED');
    expect(failed.retries, 'the webhook did not fail').to.equal(0);
    await world.remedy.up();
    await world.incidentOf(eventid);
    expect(await world.zabbix.alert(eventid, ({ status }) => status === 1)).to.include({ error: '' });
  });

  it('waits as long as Retry-After says', async () => {
    const times: number[] = [];
    const throttle = first('create', { type: 'http', status: 429, headers: { 'retry-after': '3' } });
    world.remedy.trouble = (call) => (times.push(Date.now()), throttle(call));
    const eventid = await problem();
    expect((await world.zabbix.alert(eventid, ({ error }) => error !== '')).error).to.include('429');
    await world.incidentOf(eventid);
    expect(times[1] - times[0]).to.be.at.least(2950);
  });

  it('names an HTML page that comes with status 200', async () => {
    const { eventid, number } = await world.ticketed();
    await world.zabbix.alert(eventid);
    await world.drained();
    const page = { status: 200, headers: { 'content-type': 'text/html' }, body: '<html><title>Sign in</title></html>' };
    world.remedy.trouble = every('get', { type: 'http', ...page });
    await world.zabbix.call('event.acknowledge', { eventids: eventid, action: 4, message: 'Behind the page' });
    const failed = await waitFor('the error', async () =>
      (await world.zabbix.alerts(eventid)).find(({ error, message }) => error && message.includes('Behind')),
    );
    expect(failed.error).to.include('HTML').and.include('Sign in');
    world.remedy.trouble = undefined;
    await waitFor('the note', () => world.desk.get(number)!.notes.some(({ text }) => text.includes('Behind the page')));
  });

  it('holds deliveries while the password is wrong, spares the account, and resumes once it is corrected', async () => {
    const storm = await world.zabbix.triggers('expired', 40);
    world.remedy.password = 'renewed';
    world.remedy.resetCounters();
    await storm.send('down');
    const eventids = await storm.problems();
    await world.zabbix.alert(eventids.at(-1)!);
    await waitFor('a second try', () => world.remedy.refusedLogins > 1);
    await world.zabbix.alert(eventids.at(-1)!, ({ error }) => error.includes('623'));
    expect(world.remedy.refusedLogins, 'no more than can be in flight').to.be.at.most(4);
    await world.zabbix.setParameters({ remedy_password: 'renewed' });
    for (const eventid of eventids) await world.incidentOf(eventid);
  });

  it('lets a stuck delivery hold up its own trigger alone', async () => {
    world.remedy.trouble = ({ text }) =>
      text.includes('Stuck') ? { type: 'fault', number: 90, text: 'Later' } : undefined;
    const stuck = await world.zabbix.trigger({ description: 'Stuck' });
    const eventid = await stuck.raise();
    await world.zabbix.alert(eventid, ({ error }) => error !== '');
    await world.zabbix.alert(await stuck.recover());
    await world.incidentOf(await problem());
    expect((await world.deliveries(eventid))[1]).to.include({ kind: 'recovery', state: 'waiting' });
    world.remedy.trouble = undefined;
    await world.drained();
    expect((await world.incidentOf(eventid)).notes).to.have.length(1);
  });

  it('creates the incident from what was stored, when the trigger and the event are gone', async () => {
    const { zabbix } = world;
    await world.remedy.down();
    const trigger = await zabbix.trigger({ host: 'discovered', description: 'Short-lived' });
    const eventid = await trigger.raise();
    await zabbix.alert(eventid);
    await zabbix.call('host.delete', [await zabbix.host('discovered')]);
    await zabbix.rows('DELETE FROM events WHERE eventid = ?', [eventid]);
    await world.remedy.up();
    expect((await world.incidentOf(eventid)).fields).to.include({
      Summary: 'discovered: Short-lived',
      HPD_CI: 'discovered',
    });
  });
});

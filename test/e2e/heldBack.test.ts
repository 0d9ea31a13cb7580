// What Zabbix holds back, leaves unsent or says in the wrong order. Its own server decides that here.
import { expect } from 'chai';
import { useRules } from '../support/rules.js';
import { escalationEnds, hasRow, raiseInMaintenance, setMedia, why } from '../support/sending.js';
import { syncRounds } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const [INFORMATION, DISASTER] = [1, 5];
const FROM_WARNING = 0b111100;
const [CHANGE_SEVERITY, MARK_AS_SYMPTOM] = [8, 256];

describe('a problem that Zabbix does not send in the usual way', () => {
  const world = useWorld({ server: true, upTo: 'bridge', rules: '', config: { sync: { interval: '1s' } } });
  before(async () => {
    await world.addAction();
    await setMedia(world, { severity: FROM_WARNING });
  });
  const settled = () => syncRounds(world, 2).then(() => world.drained());
  const subjects = (incident: { notes: { summary: string }[] }) =>
    incident.notes.map(({ summary }) => summary.split(':')[0]);

  async function ticketed(properties: object = {}) {
    const trigger = await world.zabbix.trigger(properties);
    const eventid = await trigger.raise();
    return { trigger, eventid, incident: await world.incidentOf(eventid) };
  }

  it('gets no incident for a rise in severity until its maintenance ends (field case 86)', async () => {
    const { eventid, end } = await raiseInMaintenance(world, 'serviced');
    // Zabbix sends updates in maintenance too.
    await world.zabbix.call('event.acknowledge', { eventids: eventid, action: CHANGE_SEVERITY, severity: DISASTER });
    await world.zabbix.alert(eventid);
    await settled();
    expect(await world.tickets(eventid)).to.be.empty;
    expect(await why(world, eventid)).to.include({ state: 'held', unattended: false });
    await end();
    await world.incidentOf(eventid);
    await settled();
    expect(await world.tickets(eventid)).to.have.length(1);
  });

  it('gets an incident when it is raised above what the media takes (field case 129)', async () => {
    const eventid = await (await world.zabbix.trigger({ priority: INFORMATION })).raise();
    expect((await why(world, eventid)).reason).to.include('not used for the severity information');
    await world.zabbix.call('event.acknowledge', { eventids: eventid, action: CHANGE_SEVERITY, severity: DISASTER });
    expect((await world.incidentOf(eventid)).fields.Urgency).to.equal('2-High');
  });

  it('has a recovery whose note says that a later problem is open (field case 133)', async () => {
    const trigger = await world.zabbix.trigger();
    const first = await trigger.raise();
    const incident = await world.incidentOf(first);
    const { host, key } = trigger;
    // The first value goes alone, and the others in one request.
    await world.zabbix.sandbox.send(
      ['bad', 'OK', 'bad', 'OK', 'bad', 'OK', 'bad'].map((value) => ({ host, key, value })),
    );
    await waitFor('six notes', () => incident.notes.length === 6);
    const recoveries = incident.notes.filter((note) => note.summary.startsWith('Recovered'));
    expect(recoveries.map((note) => note.text.includes('still open'))).to.deep.equal([true, true, true]);
  });

  it("tells its incident of its cause's, once (field case 96)", async () => {
    const [cause, symptom] = [await ticketed(), await ticketed()];
    await world.zabbix.call('event.acknowledge', {
      eventids: symptom.eventid,
      action: MARK_AS_SYMPTOM,
      cause_eventid: cause.eventid,
    });
    await waitFor('the note', () => symptom.incident.notes[0]);
    await settled();
    expect(symptom.incident.notes.map(({ text }) => text.includes(cause.incident.number))).to.deep.equal([true]);
  });

  it('gets no incident as a symptom that was paused until it recovered (field case 130)', async () => {
    const cause = await ticketed();
    // The maintenance only keeps the first step back until the problem is a symptom.
    const { trigger, eventid, end } = await raiseInMaintenance(world, 'downstream');
    await world.zabbix.call('event.acknowledge', {
      eventids: eventid,
      action: MARK_AS_SYMPTOM,
      cause_eventid: cause.eventid,
    });
    await waitFor('the symptom', () => hasRow(world, 'SELECT 1 FROM event_symptom WHERE eventid = ?', eventid));
    await end();
    await trigger.recover();
    await escalationEnds(world, eventid);
    await settled();
    expect((await world.deliveries(eventid)).map(({ kind }) => kind)).to.include('problem');
    expect(await world.tickets(eventid)).to.be.empty;
  });

  it('tells its incident that monitoring has resumed, and then of its recovery (field cases 88 and 89)', async () => {
    const { zabbix } = world;
    await zabbix.host('outsider', { groups: ['Outside the action'] });
    const byHand = await world.ticketed({ host: 'outsider' });
    expect((await why(world, await (await zabbix.trigger({ host: 'outsider' })).raise())).reason).to.include(
      'Host group equals Linux servers',
    );
    const { trigger, eventid, incident } = await ticketed();
    const [{ itemid }] = await zabbix.call('item.get', { triggerids: trigger.triggerid });
    await zabbix.call('item.update', { itemid, status: 1 });
    await escalationEnds(world, eventid);
    await waitFor('the note that it has stopped', () => incident.notes[0]);
    await settled();
    await zabbix.call('item.update', { itemid, status: 0 });
    await waitFor('the note that it has resumed', () => incident.notes[1]);
    for (const each of [trigger, byHand.trigger]) await each.recover();
    const outside = world.desk.get(byHand.number)!;
    await waitFor('the recoveries', () => incident.notes[2] && outside.notes[0]);
    await settled();
    expect([subjects(incident).slice(1), subjects(outside)]).to.deep.equal([
      ['Monitoring has resumed', 'Recovered'],
      ['Recovered'],
    ]);
  });

  it('is not said to have recovered when a correlation rule closes it (field case 135)', async () => {
    await useRules(world, 'autoResolve: {after: 1s}');
    const conditions = [
      { type: 0, tag: 'port' },
      { type: 1, tag: 'uplink' },
    ];
    await world.zabbix.create('correlation', {
      name: 'Ports behind an uplink',
      filter: { evaltype: 0, conditions },
      operations: [{ type: 0 }],
    });
    const { incident } = await ticketed({ tags: [{ tag: 'port' }] });
    world.desk.edit(incident.number, { Assignee: 'On-call' });
    const other = await ticketed({ tags: [{ tag: 'uplink' }] });
    await waitFor('the note and the resolution', () => incident.fields.Status === 'Resolved' && incident.notes[1]);
    expect(incident.notes.map(({ text }) => text).join())
      .to.include('"Ports behind an uplink"')
      .and.include(other.incident.number);
    expect(JSON.stringify([incident.notes, incident.fields.Resolution])).not.to.match(/recover/i);
  });
});

import { expect } from 'chai';
import { every, first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('decisions against a stateful Remedy', () => {
  const world = useWorld({ upTo: 'bridge' });
  const problem = async (trigger: object = {}) => (await world.zabbix.trigger(trigger)).raise();

  it('makes one incident of three alerts that arrive before the first create ends', async () => {
    const trigger = await world.zabbix.trigger({ type: 1 });
    const eventids = [await trigger.raise('1'), await trigger.raise('2'), await trigger.raise('3')];
    const before = world.desk.all().length;
    world.remedy.latencyMs = 300;
    await Promise.all(eventids.map((eventid) => world.alert(eventid)));
    await world.drained();
    expect(world.desk.all()).to.have.length(before + 1);
    expect((await world.incidentOf(eventids[2])).notes).to.have.length(2);
  });

  it('neither creates nor reopens for a cancelled escalation', async () => {
    const message = 'NOTE: Escalation canceled: action disabled.\nThe problem';
    expect(await world.alert(await problem(), { message })).to.include({ response: 'success', action: 'nothing' });

    const { eventid, number } = await world.ticketed();
    world.desk.edit(number, { Status: 'Resolved', Assignee: 'On-call' });
    expect(await world.alert(eventid, { message })).to.include({ action: 'note' });
    expect(world.desk.get(number)!.fields.Status).to.equal('Resolved');
  });

  it('sends nothing for a recovery without an incident, or for a problem below Warning', async () => {
    const [high, low] = [await problem(), await problem({ priority: 1 })];
    world.remedy.resetCounters();
    const answers = [await world.alert(high, { kind: 'recovery' }), await world.alert(low)];
    expect(answers.map(({ response, reason }) => [response, reason])).to.deep.equal([
      ['success', 'There is no incident yet, and a recovery creates none'],
      ['success', 'There is no incident yet, and a problem below Warning creates none'],
    ]);
    expect(Object.values(world.remedy.calls)).to.deep.equal([0, 0, 0, 0, 0]);
  });

  it('creates and then notes when the recovery arrives while the create is queued', async () => {
    const eventid = await problem();
    await world.remedy.down();
    expect(await world.alert(eventid)).to.include({ response: 'success', action: 'queued' });
    expect(await world.alert(eventid, { kind: 'recovery', subject: 'Over' })).to.include({ action: 'queued' });
    await world.remedy.up();
    await world.drained();
    expect((await world.incidentOf(eventid)).notes.map(({ summary }) => summary)).to.deep.equal(['Over']);
  });

  it("does not tie a problem to its trigger's last incident for a mere comment", async () => {
    const { trigger, number } = await world.ticketed();
    await trigger.recover();
    const eventid = await trigger.raise();
    expect(await world.alert(eventid, { kind: 'update' })).to.include({ action: 'note', incident: number });
    expect(await world.tickets(eventid)).to.be.empty;
  });

  it('creates a new incident where the linked one was deleted', async () => {
    const { trigger, number } = await world.ticketed();
    world.desk.remove(number);
    await trigger.recover();
    const answer = await world.alert(await trigger.raise());
    expect(answer).to.include({ action: 'create', reason: `${number} was deleted` });
    expect(world.desk.get(answer.incident)).to.exist;
  });

  it('never takes a failed read for "no incident"', async () => {
    const { eventid, number } = await world.ticketed();
    const before = world.desk.all().length;
    world.remedy.trouble = first('get', { type: 'fault', text: 'java.lang.NullPointerException' }, 2);
    await world.alert(eventid);
    await waitFor('the note', () => world.desk.get(number)!.notes[0]);

    world.remedy.trouble = every('list', { type: 'fault', text: 'java.lang.NullPointerException' });
    const entry = await world.query(eventid);
    expect(entry.externalid).to.equal(number);
    expect(entry.error).to.include('NullPointerException');
    expect(world.desk.all()).to.have.length(before);
  });

  it("leaves an agent's edits byte for byte when it adds a note", async () => {
    const { eventid, number } = await world.ticketed();
    world.desk.edit(number, {
      ...{ Status: 'Pending', Status_Reason: 'Client Hold', Assignee: 'On-call', Urgency: '1-Critical' },
      ...{ Summary: '  padded ', Notes: 'one\r\ntwo\t<![CDATA[x]]> &amp; \n', Categorization_Tier_1: '007' },
    });
    const before = { ...world.desk.get(number)!.fields };
    expect(await world.alert(eventid)).to.include({ action: 'note' });
    expect(world.desk.get(number)!.fields).to.deep.equal(before);
  });

  it('cuts a subject of 300 German characters between characters and keeps it whole in the notes', async () => {
    const subject = 'Größenüberschreitung '.repeat(15).slice(0, 300);
    const { incident } = await world.alert(await problem(), { subject, message: 'Details' });
    const { Summary, Notes } = world.desk.get(incident)!.fields;
    expect(Buffer.byteLength(Summary!)).to.be.within(99, 100);
    expect(subject.startsWith(Summary!)).to.equal(true);
    expect(Notes).to.include(`${subject}\n\nDetails`);
  });

  it("takes the first host in the expression, and the event's severity rather than the trigger's", async () => {
    const { zabbix } = world;
    const [older, newer] = [await zabbix.trigger({ host: 'alpha' }), await zabbix.trigger({ host: 'zulu' })];
    const expression = `last(/zulu/${newer.key})<>"OK" or last(/alpha/${older.key})="never"`;
    await zabbix.call('trigger.update', { triggerid: newer.triggerid, expression });
    const eventid = await newer.raise();
    await zabbix.call('event.acknowledge', { eventids: eventid, action: 8, severity: 2 });
    const { incident } = await world.alert(eventid);
    expect(world.desk.get(incident)!.fields).to.include({ HPD_CI: 'zulu', Urgency: '3-Medium' });
  });
});

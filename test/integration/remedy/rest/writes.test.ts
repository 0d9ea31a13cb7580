import { expect } from 'chai';
import type { Trouble } from '../../../../server/playground/simulator/simulator.js';
import { failure, Harness, MARKER, noteFields, RESOLVE, REST, unguarded } from '../support/harness.js';
import { configured, throughGateway, writes } from '../support/rest.js';

describe('Remedy over REST: writes', () => {
  const h = new Harness(REST);
  const refusal: Trouble = { type: 'fault', number: 1440000, text: 'Not allowed' };
  const troubleNotes = (trouble: Trouble) =>
    (h.simulator.trouble = ({ text }) => (text.includes('Work Log Type') ? trouble : undefined));

  it('adds a note as one work log entry, at two calls with the read', async () => {
    const { gateway, remedy } = await throughGateway(h);
    const { number } = h.desk.open({ Urgency: '2-High' });
    await h.note(number, { Urgency: configured('2-High') }, remedy);

    const entry = {
      'Incident Number': number,
      Description: 'Disk has room again',
      'Detailed Description': '40% is free.',
      'Work Log Type': 'General Information',
      'Work Log Date': '2024-05-06T07:08:09.000+0000',
      'Communication Source': 'Other',
      'Secure Work Log': 'No',
      'View Access': 'Internal',
    };
    expect(writes(gateway)).to.eql([['POST HPD:WorkLog', entry]]);
    expect(h.simulator.calls).to.eql({ create: 0, get: 1, list: 0, modify: 1, notes: 0 });
  });

  it("keeps an agent's edit between the read and the write", async () => {
    const stored = h.desk.open({ ...RESOLVE, Assignee: 'agent' });
    const incident = (await h.remedy.get(stored.number))!;
    h.desk.edit(stored.number, { Summary: 'Edited', Assignee: 'other' });
    await h.remedy.modify(incident, noteFields({ Status: 'Assigned', Assignee: 'agent' }), unguarded);

    expect(stored.fields).to.include({ Status: 'Assigned', Summary: 'Edited', Assignee: 'other' });
  });

  it('puts what changes to the Request ID, and then adds the note', async () => {
    const { gateway, remedy } = await throughGateway(h);
    const [first, second] = [h.desk.open(), h.desk.open({ ...RESOLVE, Assignee: 'agent' })];
    expect(first.entryId).to.equal(second.number);
    const before = structuredClone(first);
    await h.note(second.number, { Status: 'Assigned' }, remedy);

    const [put, post] = writes(gateway);
    expect(put).to.eql([
      `PUT HPD:IncidentInterface/${second.entryId}%7C${second.entryId}`,
      { Status: 'Assigned', Status_Reason: null },
    ]);
    expect(post![0]).to.equal('POST HPD:WorkLog');
    expect(first).to.eql(before);
  });

  it('does not fall back on the number where the read had no ID', async () => {
    h.desk.open();
    const incident = { ...(await h.remedy.get(h.desk.open().number))!, fields: {} };
    const error = await failure(
      h.remedy.modify(incident, noteFields({ Urgency: '2-High' }), unguarded),
      'transient call',
    );

    expect(error.message).to.include('Request ID');
    expect(h.simulator.calls.modify).to.equal(0);
  });

  it('sets an assignee while resolving, and reads back when that was', async () => {
    await h.start({ now: () => 1_700_000_000_000 });
    const { number } = h.desk.open();
    await h.note(number, { ...RESOLVE, Assignee: configured('agent'), Assignee_Login_ID: configured('agent-id') });

    const incident = (await h.remedy.get(number))!;
    expect(incident).to.include({ status: 'Resolved', assignee: 'agent', resolvedAt: 1_700_000_000_000 });
    expect(incident.fields).to.include({ Assignee_Login_ID: 'agent-id' });
  });

  it('clears a field for an empty value from the rules, but not for an empty default', async () => {
    const { number, fields } = h.desk.open({ Assignee: 'agent', HPD_CI: 'db-1' });
    await h.note(number, { Assignee: configured(''), HPD_CI: '' });

    expect(fields).to.include({ Assignee: '', HPD_CI: 'db-1' });
  });

  it('does not report a resolve as refused when only its note is', async () => {
    const { number, fields } = h.desk.open({ Assignee: 'agent' });
    troubleNotes(refusal);
    await h.note(number, RESOLVE);

    expect(fields).to.include(RESOLVE);
    expect(h.warnings).to.eql([
      `${number} is now Resolved, but without its work note. Remedy error 1440000: Not allowed`,
    ]);
  });

  it('reports a refused note where the status has not changed', async () => {
    troubleNotes(refusal);

    await failure(h.note(h.desk.open().number, { Urgency: '2-High' }), 'permanent call');
  });

  for (const [status, expected] of [
    [503, 'transient link'],
    [504, 'unknown silence'],
  ] as const) {
    it(`finishes a reopen whose note met HTTP ${status} with the note alone`, async () => {
      const { number, notes } = h.desk.open({ ...RESOLVE, Assignee: 'agent' });
      const reopen = { Status: 'Assigned', Work_Info_Notes: MARKER };
      troubleNotes({ type: 'http', status });
      await failure(h.note(number, reopen), expected);
      expect(await h.remedy.markersInNotes(number, [MARKER])).to.deep.equal([]);

      h.simulator.trouble = undefined;
      h.simulator.resetCounters();
      await h.note(number, reopen);
      expect(notes).to.have.length(1);
      expect(h.simulator.calls.modify).to.equal(1);
    });
  }

  it('adds no note after a change whose outcome is unknown', async () => {
    const { number, notes } = h.desk.open({ Assignee: 'agent' });
    h.simulator.trouble = ({ operation }) => (operation === 'modify' ? { type: 'loseReply' } : undefined);
    await failure(h.note(number, RESOLVE), 'unknown silence');

    expect(notes).to.eql([]);
  });

  it("changes nothing if the note's own fields are wrong", async () => {
    const { number, fields } = h.desk.open({ Assignee: 'agent' });
    await failure(h.note(number, { ...RESOLVE, Work_Info_Type: configured('Gossip') }), 'permanent call');

    expect(fields.Status).to.equal('Assigned');
  });

  it('gives a new incident its first note even if the reply is lost', async () => {
    h.simulator.trouble = () => ({ type: 'loseReply' });
    await failure(h.create(noteFields({ Action: 'CREATE' })), 'unknown silence');

    expect(h.desk.all()[0]!.notes[0]).to.include({ summary: 'Disk has room again', text: '40% is free.' });
  });

  it('adds the first note by itself where the create form cannot carry it', async () => {
    const { gateway, remedy } = await throughGateway(h);
    const names = ['z1D_Action', 'Description', 'Impact', 'Urgency', 'Status', 'Service_Type'];
    const body = JSON.stringify(names.map((name) => ({ name })));
    gateway.answer = ({ path }) => (path.endsWith('/fields/HPD:IncidentInterface_Create') ? { body } : undefined);
    const fields = noteFields({ Action: 'CREATE' });
    expect(h.desk.get(await h.create(fields, remedy))!.notes).to.have.length(1);

    troubleNotes({ type: 'http', status: 503 });
    const number = await h.create(fields, remedy);
    expect(h.warnings.join()).to.include(`${number} was created, but its first work note may be missing`);
  });

  it("takes a 201 without the incident's number for an unknown outcome", async () => {
    for (const body of ['', '{"values":{"Request ID":"000000000000007","Incident Number":null}}']) {
      h.simulator.trouble = () => ({ type: 'http', status: 201, headers: { location: '/000000000000007' }, body });

      expect((await failure(h.create(), 'unknown call')).message).to.include('Incident Number');
    }
  });

  it('leaves out the characters that SOAP cannot carry', async () => {
    expect(h.desk.get(await h.create({ Notes: 'a\0b\x1bc\ud800d' }))!.fields.Notes).to.equal('abcd');
  });
});

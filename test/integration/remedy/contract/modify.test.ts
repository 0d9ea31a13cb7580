import { expect } from 'chai';
import { CHOICES, READABLE } from '../../../../server/playground/simulator/form.js';
import { contract, failure, MARKER, noteFields, RESOLVE, unguarded } from '../support/harness.js';

contract('notes, reopening and resolving', (h) => {
  const awkward = Object.fromEntries(
    READABLE.map((name) => [name, CHOICES[name]?.[1] ?? `  ${name}\t<&>]]> "é" 🔥\r\n\r `]),
  );
  const incidents = {
    'full of awkward text': awkward,
    'with nil selections': { Reported_Source: null, Status_Reason: null, VIP: null },
    'that is resolved': { ...RESOLVE, Assignee: 'agent' },
    'with a value that the published list lacks': { Status_Reason: 'Added by the site' },
  };
  for (const [name, fields] of Object.entries(incidents)) {
    it(`a note leaves an incident ${name} byte for byte as it was`, async () => {
      const incident = h.desk.open(fields);
      const before = { ...incident.fields };
      await h.note(incident.number);

      expect(incident.fields).to.eql(before);
      expect(incident.notes).to.have.length(1);
      expect(incident.notes[0]).to.include({ summary: 'Disk has room again', text: '40% is free.' });
      expect(h.warnings).to.eql([]);
    });
  }

  it('reopening clears the status reason and keeps the rest', async () => {
    const incident = h.desk.open({ ...RESOLVE, Assignee: 'agent' });
    const before = { ...incident.fields };
    await h.note(incident.number, { Status: 'Assigned' });

    expect(incident.fields).to.eql({ ...before, Status: 'Assigned', Status_Reason: null });
  });

  it('resolves an incident that has an assignee', async () => {
    const incident = h.desk.open({ Assignee: 'agent' });
    await h.note(incident.number, { ...RESOLVE, Assignee: 'agent' });

    expect(incident.fields).to.include(RESOLVE);
  });

  it("reports the workflow's refusal as permanent", async () => {
    const incident = h.desk.open();
    const error = await failure(h.note(incident.number, RESOLVE), 'permanent call');

    expect(error.message).to.include('1291220').and.include('assignee');
    expect(incident.notes).to.eql([]);
  });

  it('fails for now if the incident vanishes between the read and the write', async () => {
    const incident = await h.remedy.get(h.desk.open().number);
    h.desk.remove(incident!.number);

    const error = await failure(h.remedy.modify(incident!, noteFields(), unguarded), 'transient call');
    expect(error.failure.number).to.equal(302);
  });

  it('finds a note by its marker, on any page and on its own incident only', async () => {
    const [noted, other] = [h.desk.open(), h.desk.open()];
    for (let count = 0; count < 200; count++) h.desk.addNote(noted.number, 'Earlier', MARKER.toUpperCase());
    expect(await h.remedy.markersInNotes(noted.number, [MARKER])).to.deep.equal([]);

    await h.note(noted.number, { Work_Info_Notes: `Text\n${MARKER}` });
    expect(await h.remedy.markersInNotes(noted.number, [MARKER])).to.deep.equal([MARKER]);
    expect(await h.remedy.markersInNotes(other.number, [MARKER])).to.deep.equal([]);
  });

  it('does not guess where the site cannot list notes', async () => {
    await h.start({ listsNotes: false });

    expect(await h.remedy.markersInNotes(h.desk.open().number, [MARKER])).to.equal(undefined);
    expect(await h.remedy.describe()).to.include({ listsNotes: false });
  });

  it('does not guess where the site refuses the search for notes', async () => {
    h.simulator.trouble = () => ({ type: 'fault', number: 1587, text: 'Unknown field' });

    expect(await h.remedy.markersInNotes(h.desk.open().number, [MARKER])).to.equal(undefined);
    expect(h.warnings.join()).to.include('1587');
  });
});

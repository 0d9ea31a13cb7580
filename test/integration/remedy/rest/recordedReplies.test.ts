import { expect } from 'chai';
import { CREATE_NAMES, INCIDENT_NAMES, WORK_LOG_NAMES } from '../../../../server/remedy/rest/names.js';
import { failure, Harness, MARKER, REST } from '../support/harness.js';
import { describeWithSamples, sample } from '../support/samples.js';

describeWithSamples("Remedy over REST: real servers' replies", () => {
  const h = new Harness(REST);
  const recorded = (name: string) => sample(`replies/rest/${name}.json`);
  const listed = (name: string) => `{"entries":[${recorded(name)}]}`;
  const answer = (status: number, body: string) => (h.simulator.trouble = () => ({ type: 'http', status, body }));

  it("takes the incident's number from a create, and not the staging entry's", async () => {
    answer(201, recorded('create'));
    expect(await h.create()).to.equal('INC000000000430');

    answer(201, recorded('incident-create-entry'));
    expect(await h.create()).to.equal('INC00002');
  });

  it('reads an error', async () => {
    answer(400, recorded('error-101'));
    const error = await failure(h.create(), 'transient call');

    expect(error.failure.number).to.equal(101);
    expect(error.message).to.include('INC0000000000212');
  });

  it('reads an incident whose number is not its ID', async () => {
    answer(200, listed('incident-interface-entry'));
    const incident = (await h.remedy.get('INC_CAL_1000024'))!;

    expect(incident).to.include({ status: 'Assigned', createdAt: Date.UTC(2008, 10, 7, 5, 14, 17) });
    expect(incident.fields).to.include({
      'Request ID': 'INC000000000026|INC000000000026',
      Service_Type: 'User Service Request',
      Priority_Weight: '0',
      'Total Transfers': '1',
    });
    expect(incident.fields).to.include.keys('Summary', 'Target_Date', 'Internet_E-mail');
  });

  it('reads a list', async () => {
    answer(200, recorded('help-desk-query'));
    const [incident] = await h.remedy.getMany(['INC00002']);

    expect(incident).to.include({ status: 'Resolved', resolvedAt: Date.UTC(2022, 11, 23, 10, 28, 39) });
    expect(incident!.fields).to.include({ Notes: null, Status_Reason: 'Monitoring Incident' });
  });

  it('reads a work note', async () => {
    answer(200, listed('work-log-entry').replace('Random Agent by', `${MARKER} by`));

    expect(await h.remedy.markersInNotes('INC00002', [MARKER])).to.deep.equal([MARKER]);
    expect(await h.remedy.markersInNotes('INC00002', [MARKER.replace('0', 'f')])).to.deep.equal([]);
    const [note] = (await h.remedy.notesOf(['INC00002', 'INC00003'], { since: 0, publicOnly: false }))!;
    expect(note).to.include({ number: 'INC00002', id: 'WLG00002', author: 'Remedy Application Service' });
    expect(await h.remedy.notesOf(['INC00002'], { since: 0, publicOnly: true })).to.be.empty;
  });

  it('translates only to names that the real forms have', () => {
    const values = (name: string) => JSON.parse(recorded(name)).values;
    const incident = JSON.parse(recorded('help-desk-query')).entries[0].values;

    expect([...CREATE_NAMES.values()].filter((name) => !(name in values('incident-create-entry')))).to.eql([]);
    expect([...INCIDENT_NAMES.values()].filter((name) => !(name in incident))).to.eql([]);
    expect([...WORK_LOG_NAMES.values()].filter((name) => !(name in values('work-log-entry')))).to.eql([]);
  });
});

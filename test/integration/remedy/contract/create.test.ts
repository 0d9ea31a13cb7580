import { expect } from 'chai';
import { contract, failure } from '../support/harness.js';

contract('creating an incident', (h) => {
  it('stores the fields and returns the number, in one call', async () => {
    const number = await h.create();

    expect(h.desk.all().map((incident) => incident.number)).to.eql([number]);
    expect(h.desk.get(number)!.fields).to.include({
      Summary: 'Disk is full',
      Status: 'New',
      Urgency: '3-Medium',
      ServiceCI: 'Server & Storage',
      HPD_CI_ReconID: 'RE-17',
      Login_ID: 'monitoring',
      Service_Class: 'Gold',
    });
    expect(h.simulator.calls).to.eql({ create: 1, get: 0, list: 0, modify: 0, notes: 0 });
  });

  it('leaves out a default that the site lacks', async () => {
    expect(h.desk.get(await h.create({ Cost_Centre: '17' }))!.fields).not.to.have.property('Cost_Centre');
  });

  it('refuses a configured field that the site lacks', async () => {
    const error = await failure(h.create({ Urgancy: { value: '2-High', origin: 'rules.yaml:3' } }), 'permanent call');

    expect(error.message).to.equal('Remedy has no field Urgancy (rules.yaml:3). Did you mean "Urgency"?');
    expect(h.desk.all()).to.eql([]);
  });

  it('refuses a value outside an enumeration', async () => {
    const created = h.create({ Urgency: { value: 'Critical', origin: 'rules.yaml:14' } });

    expect((await failure(created, 'permanent call')).message).to.equal(
      'Remedy refused Urgency "Critical" (rules.yaml:14). Allowed: 1-Critical, 2-High, 3-Medium, 4-Low.',
    );
  });

  it('names a required field that has no value', async () => {
    expect((await failure(h.create({ Impact: '' }), 'permanent call')).message).to.include('Impact');
  });

  it("passes on Remedy's number and text when it refuses", async () => {
    const error = await failure(h.create({ Status: 'In Progress' }), 'permanent call');

    expect(error.failure.number).to.equal(1291220);
    expect(error.message).to.equal('Remedy error 1291220: An incident needs an assignee to be In Progress.');
  });
});

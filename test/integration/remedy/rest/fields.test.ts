import { expect } from 'chai';
import { SITE_FIELD } from '../../../../server/playground/simulator/form.js';
import { checkField } from '../../../../server/remedy/fieldCheck.js';
import { REFRESH_MS } from '../../../../server/remedy/kept.js';
import { failure, Harness, REST } from '../support/harness.js';
import { configured, restError, throughGateway } from '../support/rest.js';

describe("Remedy over REST: the forms' fields", () => {
  const h = new Harness(REST);

  it("writes, reads and searches a site's own field by its own name", async () => {
    const number = await h.create({ [SITE_FIELD]: configured('First line') });
    await h.note(number, { [SITE_FIELD]: configured('Vendor') });

    const [found] = await h.remedy.search(`'${SITE_FIELD}' = "Vendor"`, 1);
    expect(found!.fields).to.include({ Incident_Number: number, [SITE_FIELD]: 'Vendor' });
  });

  it("checks such a field's values before anything is sent", async () => {
    const error = await failure(h.create({ [SITE_FIELD]: configured('Third line') }), 'permanent call');

    expect(error.message).to.include('Allowed: First line, Second line, Vendor.');
    expect(h.simulator.calls.create).to.equal(0);
  });

  it('describes the forms by the names that a user writes', async () => {
    const { create, modify, createTarget } = await h.remedy.describe();

    expect(createTarget).to.equal('HPD:IncidentInterface_Create');
    for (const catalog of [create!, modify!]) {
      const names = ['Summary', 'Action', 'Assigned_Group', 'Assigned Group', 'Work_Info_Notes', 'Support_Tier'];
      expect([...catalog.keys()]).to.include.members([...names, SITE_FIELD]);
      expect(checkField(catalog, 'Work_Info_Locked', configured('Maybe'))).to.include('Allowed: Yes, No.');
    }
    expect(checkField(modify!, 'Login_ID', configured('x'))).to.include('no field Login_ID');
  });

  it('prefers a configured field to a default for the same field', async () => {
    const number = await h.create({ 'Assigned Group': configured('Storage') });

    expect(h.desk.get(number)!.fields.Assigned_Group).to.equal('Storage');
  });

  for (const listsFields of [true, false]) {
    it(`lets no rule displace the marker, ${listsFields ? 'with' : 'without'} a field list`, async () => {
      await h.start({ listsFields });
      const error = await failure(h.create({ Detailed_Decription: configured('Mine') }), 'permanent call');

      expect(error.message).to.include('Call it Notes.');
    });
  }

  it('sends only stock defaults without a field list, and lets Remedy judge the rest', async () => {
    await h.start({ listsFields: false, monitorService: false });
    const number = await h.create({ [SITE_FIELD]: configured('Vendor') });
    await h.note(number, { Urgency: configured('2-High') });

    expect(h.desk.get(number)!.fields).to.include({ Service_Class: '', [SITE_FIELD]: 'Vendor', Urgency: '2-High' });
    expect((await failure(h.create({ Colour: configured('red') }), 'permanent call')).message).to.include('Colour');
    expect(await h.remedy.describe()).to.include({ create: undefined, modify: undefined });
    expect(h.warnings).to.eql([]);
  });

  it('asks again for a missing list only after a while', async () => {
    const { gateway, remedy } = await throughGateway(h);
    gateway.answer = ({ path }) => (path.includes('/fields/') ? { status: 404 } : undefined);
    await remedy.describe();
    gateway.answer = undefined;
    expect((await remedy.describe()).create).to.equal(undefined);

    h.time += REFRESH_MS;
    expect((await remedy.describe()).create).to.include.keys(SITE_FIELD);
  });

  for (const status of [404, 503]) {
    it(`keeps the last good list over a restart that meets HTTP ${status}`, async () => {
      const { gateway, remedy } = await throughGateway(h);
      await remedy.describe();
      gateway.answer = ({ path }) => (path.includes('/fields/') ? { status } : undefined);
      const number = await h.create({}, h.connect({ url: gateway.origin }));

      expect(h.desk.get(number)!.fields.Service_Class).to.equal('Gold');
      expect(h.warnings.join()).to.include('Using the last good field list of HPD:IncidentInterface_Create');
    });
  }

  it('does not take an outage for a server without field lists', async () => {
    const { gateway, remedy } = await throughGateway(h);
    gateway.answer = ({ path }) => (path.includes('/fields/') ? restError(500, 90) : undefined);

    await failure(h.create({}, remedy), 'transient link');
    expect(h.desk.all()).to.eql([]);
  });

  it('fetches no list between the read and the write', async () => {
    const { gateway, remedy } = await throughGateway(h);
    await h.note(h.desk.open().number, {}, remedy);

    expect(gateway.seen.slice(-2).map(({ path }) => path.split('/')[4])).to.eql(['entry', 'entry']);
  });
});
